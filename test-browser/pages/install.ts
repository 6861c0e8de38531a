import { expect } from 'chai';
import * as timers from 'wakeful-timers';
import { install } from 'wakeful-timers/install';
import { idleTimeout, sharedTimeout } from 'wakeful-timers/shared';
import { settle } from './busy-machine.js';
import { onWorker, until, wait } from './page.js';

const globals = () => [setTimeout, setInterval, clearTimeout, clearInterval];

function outcomeOf(action) {
  try {
    return typeof action();
  } catch (error) {
    return error.name;
  }
}

/** The details of the global functions, whichever they are. */
async function probeGlobals() {
  const nothing = () => {};
  const log = [];
  const outcomes = [
    () => setTimeout(),
    () => setInterval(),
    () => clearTimeout(),
    () => setTimeout(nothing, 1n),
    () => setTimeout(nothing, Symbol()),
    () => clearTimeout(1n),
    () => clearInterval(Symbol()),
    () => ({ setTimeout }).setTimeout(nothing),
    () => ({ clearTimeout }).clearTimeout(1),
    () => setTimeout.call(null, nothing),
    () => new setTimeout(nothing),
  ].map(outcomeOf);
  for (const convert of [
    (id) => id + 2 ** 32,
    (id) => id + 0.5,
    String,
    (id) => ({ valueOf: () => id }),
  ]) {
    clearTimeout(convert(setTimeout(() => log.push(`not cleared by ${convert}`))));
  }
  await wait(0);
  const id = setInterval(() => (log.push('interval'), clearInterval(id)), 0);
  setTimeout(() => log.push('timeout'), 0);
  await until(() => log.includes('interval') && log.includes('timeout'));
  return { shapes: globals().map(({ name, length }) => [name, length]), outcomes, log };
}

export const scenarios = {
  async 'the globals match the native ones in name, length, errors and conversions'() {
    const native = await probeGlobals();
    install();
    await onWorker();
    // The standard keeps the order of creation; an engine that gives an interval 1 ms may not.
    expect(await probeGlobals()).to.eql({ ...native, log: ['interval', 'timeout'] });
    expect(native.log).to.have.members(['interval', 'timeout']);
  },

  async 'a trusted script goes to the native function'() {
    install();
    const policy = globalThis.trustedTypes.createPolicy('test', { createScript: (text) => text });
    expect(setTimeout(policy.createScript('globalThis.hasRun = true'))).to.be.below(1e6);
    await until(() => globalThis.hasRun);
  },

  async "the globals follow HTML's timer steps"() {
    install();
    await onWorker();
    const log = (globalThis.log = []);
    const record = function (label) {
      log.push(this === globalThis && label);
    };
    setTimeout(record, 2 ** 32 + 500, 'wrapped to 500');
    setTimeout(record, 2 ** 31, 'overflowed');
    setTimeout(record, Infinity, 'infinite');
    setTimeout(record, '30.9', 'converted');
    clearInterval(String(setTimeout(record, 0, 'cleared')));
    await timers.sleep(600);
    expect(log).to.eql(['overflowed', 'infinite', 'converted', 'wrapped to 500']);
    expect(setTimeout('log.push("string")')).to.be.below(1e6);
    await until(() => log.includes('string'));
  },

  async 'ids can be cleared across install() and uninstall()'() {
    const natives = globals();
    const fired = [];
    const before = setInterval(() => fired.push('before'), 50);
    const uninstall = install();
    clearInterval(before);
    const during = setInterval(() => fired.push('during'), 50);
    setTimeout(() => fired.push('kept'), 50);
    uninstall();
    expect(setTimeout).to.equal(natives[0]);
    clearInterval(during);
    await timers.sleep(150);
    expect([fired, globals()]).to.eql([['kept'], natives]);
  },

  async 'counting down from a new id clears native timers and installed ones, in few steps'() {
    const fired = [];
    const ids = [setInterval(() => fired.push('native'), 100)];
    install();
    ids.push(setInterval(() => fired.push('interval'), 100));
    ids.push(setTimeout('fired = "a string, which is native"', 100));
    ids.push(setTimeout(() => fired.push('timeout'), 100));
    timers.setTimeout(() => fired.push('imported'), 100);
    let id = setTimeout(() => {});
    expect([new Set([...ids, id]).size, id < 1000]).to.eql([5, true]);
    while (id--) clearTimeout(id);
    await timers.sleep(300);
    expect([fired, globalThis.fired]).to.eql([['imported'], undefined]);
  },

  async 'without a worker, counting down leaves imported timers alone, even those from before install()'() {
    timers.configure({ backend: 'native' });
    const fired = new Set();
    const start = (when) => [
      timers.interval(() => fired.add(`interval ${when}`), 20),
      timers.setTimeout(() => fired.add(`timeout ${when}`), 20),
      timers.setTimeoutAt(() => fired.add(`date ${when}`), Date.now() + 3_600_000),
    ];
    start('before');
    setTimeout(() => fired.add('native'), 20);
    install();
    start('after');
    setTimeout(() => fired.add('installed'), 20);
    for (let id = setTimeout(() => {}); id > 0; id--) clearTimeout(id);
    // Only the check of the wall clock, which is a native timer too, can notice this.
    const { now } = Date;
    Date.now = () => now() + 3_600_000;
    await until(() => fired.size >= 6, 10_000);
    expect([...fired].filter((name) => !/before|after/.test(name))).to.eql([]);
  },

  async 'the installed clear functions clear a handle, of a shared timer too'() {
    install();
    const fired = [];
    const handles = [
      timers.interval(() => fired.push('interval'), 50),
      sharedTimeout('cleared', () => fired.push('shared'), 50),
      idleTimeout('cleared too', 50, { onChange: (state) => fired.push(state) }),
    ];
    handles.forEach((handle) => clearInterval(handle));
    await timers.sleep(400);
    expect([fired, handles[0].state]).to.eql([[], 'cleared']);
  },

  async 'as the docs list, a callback sees a message event, and goes on when its frame is removed'() {
    async function probe() {
      const frame = document.body.appendChild(document.createElement('iframe'));
      const counts = { ticks: 0 };
      const tick = new frame.contentWindow.Function('counts', 'counts.ticks++');
      const id = setInterval(tick, 10, counts);
      await until(() => counts.ticks);
      frame.remove();
      counts.ticks = 0;
      await settle(200);
      clearInterval(id);
      const event = await new Promise((resolve) =>
        setTimeout(() => resolve(window.event?.type), 10),
      );
      return { goesOn: counts.ticks > 0, event };
    }
    expect(await probe()).to.eql({
      goesOn: navigator.vendor.startsWith('Apple'),
      event: undefined,
    });
    install();
    await onWorker();
    expect(await probe()).to.eql({ goesOn: true, event: 'message' });
  },

  async 'the imported and the installed clear functions take the ids of both'() {
    install();
    const fired = [];
    timers.clearTimeout(setTimeout(() => fired.push('installed'), 10));
    clearTimeout(timers.setTimeout(() => fired.push('imported'), 10));
    await timers.sleep(100);
    expect(fired).to.eql([]);
  },

  ...Object.fromEntries(
    ['before', 'after'].map((order) => [
      `with Zone.js loaded ${order} install(), a callback runs in the zone that set it`,
      async () => {
        if (order === 'after') install({ animationFrames: true });
        await import('zone.js');
        if (order === 'before') install({ animationFrames: true });
        await onWorker();
        const { Zone } = globalThis;
        const zoneIn = (set) =>
          new Promise((resolve) =>
            Zone.root.fork({ name: 'app' }).run(() => set(() => resolve(Zone.current.name), 20)),
          );
        const zones = await Promise.all(
          [setTimeout, setInterval, requestAnimationFrame].map(zoneIn),
        );
        expect(zones).to.eql(['app', 'app', 'app']);
      },
    ]),
  ),

  async 'installing twice is safe, and the last uninstall restores the globals'() {
    const natives = globals();
    const [first, second] = [install(), install()];
    first();
    first();
    expect(setTimeout).not.to.equal(natives[0]);
    await timers.sleep(10);
    second();
    expect(globals()).to.eql(natives);
  },

  async 'the service never calls its own replacement, even through a later wrapper'() {
    const uninstall = install({ backend: 'native' });
    const replacement = setTimeout;
    let calls = 0;
    const wrapper = (globalThis.setTimeout = (...args) => (calls++, replacement(...args)));
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(calls).to.equal(1);
    uninstall();
    expect(setTimeout).to.equal(wrapper);
    await Promise.all([timers.sleep(10), wait(10)]);
  },

  async 'wrapCallback runs callbacks in the Zone.js zone that set them'() {
    await import('zone.js');
    const { Zone } = globalThis;
    await onWorker();
    const zones = [];
    const record = () => zones.push(Zone.current.name);
    const inZone = (name, action) => Zone.root.fork({ name }).run(action);
    inZone('unwrapped', () => timers.setTimeout(record, 1));
    timers.configure({ wrapCallback: (callback) => Zone.current.wrap(callback, 'wakeful-timers') });
    inZone('a', () => timers.setTimeout(record, 5));
    inZone('b', () => timers.interval(record, [10, 50], { missed: 'burst' }));
    await until(() => zones.length === 4);
    expect(zones).to.eql(['<root>', 'a', 'b', 'b']);
  },
};
