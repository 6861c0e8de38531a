// Nothing that a page or an engine does may stall the tasks, or run one inside other code.
import { expect } from 'chai';
import * as timers from 'wakeful-timers';
import { median } from './busy-machine.js';
import { block, leaveAndComeBack, loadScript, onWorker, until, wait } from './page.js';

const rung = (provider) => timers.createTaskQueue({ provider }).enqueue;

async function loadSources() {
  await loadScript('/dist/set-immediate.global.js');
  return [
    timers.setImmediate,
    globalThis.setImmediate,
    rung('messageChannel'),
    rung('postMessage'),
  ];
}

/** Posts some callbacks to each source, and some timers that fall due together. Resolves when all have run. */
function useAll(sources) {
  const setters = [...sources, (callback) => timers.setTimeout(callback, 20)];
  const logs = setters.map(() => []);
  setters.forEach((set, index) => [0, 1, 2].forEach((n) => set(() => logs[index].push(n))));
  return async () => {
    await until(() => logs.every((log) => log.length >= 3), 10_000);
    expect(logs).to.eql(setters.map(() => [0, 1, 2]));
  };
}

function requestSynchronously(log) {
  const request = new XMLHttpRequest();
  request.open('GET', '/slow', false);
  log.push('start');
  request.send();
  log.push('end');
}

export const scenarios = {
  async 'what is pending as the page enters the back/forward cache runs after Back'() {
    await onWorker();
    const sources = (await loadSources()).slice(0, 2);
    let check;
    addEventListener('pagehide', () => (check = useAll(sources)), { once: true });
    await leaveAndComeBack();
    await check();
    await useAll(sources)();
  },

  // The native timers of Firefox and WebKit wait out the rest of their delay, so they can be later.
  async 'a timeout that fell due in the back/forward cache fires after Back, no later than natively'() {
    await onWorker();
    const [afterBack, afterNative] = [[], []];
    const firedAt = (set) => new Promise((resolve) => set(() => resolve(performance.now()), 1400));
    for (let trip = 0; trip < 3; trip++) {
      const both = Promise.all([setTimeout, timers.setTimeout].map(firedAt));
      await leaveAndComeBack();
      const backAt = performance.now();
      const [native, ours] = await both;
      afterBack.push(ours - backAt);
      afterNative.push(ours - native);
    }
    expect(Math.max(median(afterBack), median(afterNative))).to.be.below(300);
  },

  async 'with a fast interval and a loop of immediates, the page comes from the cache three times'() {
    await onWorker();
    const counts = { ticks: 0, steps: 0 };
    timers.setInterval(() => counts.ticks++, 10);
    const step = () => (counts.steps++, timers.setImmediate(step));
    step();
    for (let trip = 0; trip < 3; trip++) {
      await leaveAndComeBack();
      Object.assign(counts, { ticks: 0, steps: 0 });
      await until(() => counts.ticks > 10 && counts.steps > 100);
    }
    expect(timers.status()).to.eql({ backend: 'worker' });
  },

  async 'in a page that works in chunks longer than a period, timers keep up with native ones'() {
    await onWorker();
    const logs = [window, timers].map((api) => {
      const log = { ticks: 0 };
      api.setInterval(() => log.ticks++, 16);
      api.setTimeout(() => (log.firedAt = performance.now()), 2000);
      return log;
    });
    while (!logs.every(({ firedAt }) => firedAt)) {
      block(50);
      await new Promise(timers.setImmediate);
    }
    const [native, ours] = logs;
    expect(ours.firedAt - native.firedAt).to.be.below(1000);
    expect(ours.ticks).to.be.above(native.ticks / 4);
  },

  async 'tasks go on through document.open()'() {
    await onWorker();
    const sources = await loadSources();
    const check = useAll(sources);
    document.open();
    document.close();
    await check();
    await useAll([...sources, rung('postMessage')])();
  },

  async "tasks go on at full speed where the page swallows the window's messages"() {
    addEventListener('message', (event) => event.stopImmediatePropagation(), true);
    await onWorker();
    const sources = (await loadSources()).slice(0, 2);
    for (let round = 0; round < 4; round++) await useAll(sources)();
    // By now the source has been replaced. A native timer that stood in would take 40 ms for each.
    const start = performance.now();
    for (let n = 0; n < 200; n++) await new Promise(timers.setImmediate);
    expect(performance.now() - start).to.be.below(4000);
  },

  async 'tasks go on where no port or window message comes'() {
    MessagePort.prototype.postMessage = window.postMessage = () => {};
    timers.configure({ backend: 'native' });
    await useAll([timers.setImmediate, rung('messageChannel'), rung('postMessage')])();
  },

  async 'no timer or task runs inside a callback that makes a synchronous request'() {
    await onWorker();
    const sources = await loadSources();
    async function run(first, set) {
      const log = [];
      first(() => {
        for (const post of sources) post(() => log.push('other'));
        requestSynchronously(log);
      });
      for (const delay of [20, 20, 100]) set(() => log.push('other'), delay);
      block(40);
      await until(() => log.length === 9);
      return log.slice(log.indexOf('start'))[1];
    }
    for (const first of [
      (callback) => timers.setTimeout(callback, 20),
      timers.setImmediate,
      timers.nextTick,
    ]) {
      expect(await run(first, timers.setTimeout)).to.equal('end');
    }
  },

  async 'as with native timers, nothing runs inside a synchronous request of the script that set it'() {
    await onWorker();
    const log = [];
    const sources = [...(await loadSources()), setTimeout, timers.setTimeout];
    timers.setTimeout(() => log.push('other'), 50);
    await wait(0);
    for (const post of sources) post(() => log.push('other'));
    requestSynchronously(log);
    await until(() => log.length === 9);
    expect(log.slice(log.indexOf('start'))[1]).to.equal('end');
  },

  async 'when the tasks have run, no host timer is left'() {
    const sources = await loadSources();
    const { setTimeout: set, clearTimeout: clear } = window;
    const pending = new Set();
    window.setTimeout = (callback, delay) => {
      const id = set(() => (pending.delete(id), callback()), delay);
      return (pending.add(id), id);
    };
    window.clearTimeout = (id) => (pending.delete(id), clear(id));
    const done = Promise.all(sources.map((post) => new Promise(post)));
    expect(pending.size).to.equal(sources.length);
    await done;
    expect(pending.size).to.equal(0);
  },
};
