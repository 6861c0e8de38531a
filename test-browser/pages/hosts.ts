import { expect } from 'chai';
import * as api from 'wakeful-timers';
import { median, shareOfTicks } from './busy-machine.js';
import { loadScript, onWorker, spyOnWorkers, until, wait, workerWith } from './page.js';

const { createTimers } = api;

const firstMessage = (worker) =>
  new Promise((resolve, reject) =>
    Object.assign(worker, {
      onmessage: ({ data }) => resolve(data),
      onerror: ({ message }) => reject(message),
    }),
  );

/** Runs `setUp`, the script at `path` and then `main` in a worker, and gives the result of `main`. */
const inWorker = (path, main, setUp = '') =>
  firstMessage(
    workerWith(`${setUp};queueMicrotask(async () => postMessage(await (${main})()))`, path),
  );

async function checkKeepsTime(code) {
  let timers;
  const lateness = [];
  // A wrong offset between the clocks would show only in the first timer of each worker.
  for (let round = 0; round < 3; round++) {
    timers?.dispose();
    timers = await onWorker(createTimers({ createWorker: () => workerWith(code) }));
    const deadline = performance.now() + 200;
    await timers.sleep(200);
    lateness.push(performance.now() - deadline);
  }
  expect(Math.min(...lateness)).to.be.at.least(0);
  expect(median(lateness)).to.be.below(700);
  expect(await shareOfTicks(timers, 20, 2000)).to.be.above(0.7);
  expect(timers.status().backend).to.equal('worker');
}

const shiftClock = (ms) =>
  `const now = performance.now.bind(performance); performance.now = () => now() + ${ms}`;
const heldLocks = async () => (await navigator.locks.query()).held.length;

export const scenarios = {
  'a worker whose clock is hours ahead keeps time': () => checkKeepsTime(shiftClock(7_200_000)),
  'a worker whose clock is hours behind keeps time': () => checkKeepsTime(shiftClock(-7_200_000)),
  'a worker with no shared memory keeps time': () => checkKeepsTime('delete self.WebAssembly'),

  async 'the package works inside a worker'() {
    const backend = await inWorker('/dist/wakeful-timers.global.js', async () => {
      const { nextTick, setImmediate, sleep, status } = self.WakefulTimers;
      await new Promise(nextTick);
      await Promise.all(Array.from({ length: 100 }, () => new Promise(setImmediate)));
      do await sleep(10);
      while (status().backend === 'starting');
      return status().backend;
    });
    expect(backend).to.equal('worker');
  },

  async "in a service worker, the package runs quietly on the host's timers"() {
    const { serviceWorker } = navigator;
    const registration = await serviceWorker.register('/test-browser/pages/service-worker.js');
    await until(() => registration.active);
    const answer = firstMessage(serviceWorker);
    registration.active.postMessage('go');
    expect(await answer).to.eql({ backend: 'native', warnings: [] });
    await registration.unregister();
  },

  // Only timers are clamped, so a chain that ends while no timer can fire is unclamped. Its duration
  // would not show this: on a busy machine, WebKit's own port can be nearly as slow as the clamp.
  async 'the polyfill works through importScripts, unclamped'() {
    const chain = inWorker(
      '/dist/set-immediate.global.js',
      async () => {
        for (let n = 0; n < 200; n++) await new Promise(self.setImmediate);
        return 'ended';
      },
      'self.setTimeout = self.setInterval = () => 0',
    );
    expect(await Promise.race([chain, wait(30_000).then(() => 'stalled')])).to.equal('ended');
  },

  async 'the polyfill counts from 1, compiles strings, and is safe to load twice'() {
    await loadScript('/dist/set-immediate.global.js');
    const installed = setImmediate;
    globalThis.log = [];
    expect(setImmediate('log.push(this === globalThis, arguments[0])', 'argument')).to.equal(1);
    await loadScript('/dist/set-immediate.global.js?again');
    clearImmediate(api.setImmediate(() => globalThis.log.push('cleared')));
    await new Promise(setImmediate);
    expect([setImmediate === installed, globalThis.log]).to.eql([true, [true, 'argument']]);
    expect(() => setImmediate('not valid(')).to.throw(SyntaxError);
  },

  async 'the polyfill leaves an existing setImmediate alone'() {
    const existing = (globalThis.setImmediate = () => {});
    await import('wakeful-timers/compat/setimmediate');
    expect([setImmediate, globalThis.clearImmediate]).to.eql([existing, undefined]);
  },

  async 'the script tag, ESM and CommonJS share one service and one worker'() {
    const workers = spyOnWorkers();
    await loadScript('/dist/wakeful-timers.global.js');
    const copies = [api, globalThis.WakefulTimers, (await import('../../dist/index.cjs')).default];
    expect([new Set(copies.map((copy) => copy.sleep)).size, workers.length]).to.eql([3, 0]);
    let hasFired = false;
    copies[1].clearTimeout(copies[2].setTimeout(() => (hasFired = true), 5));
    for (const copy of copies) await (await onWorker(copy)).sleep(10);
    expect([workers.length, hasFired]).to.eql([1, false]);
  },

  async 'with two copies of the package, the dates of both follow a jump of the wall clock'() {
    await loadScript('/dist/wakeful-timers.global.js');
    const jump = '{ const { now } = Date; Date.now = () => now() + 3_600_000; }';
    const worker = workerWith(
      `addEventListener('message', ({ data }) => { if (data === 'jump') ${jump} })`,
    );
    api.configure({ createWorker: () => worker });
    await onWorker();
    const copies = [api, globalThis.WakefulTimers];
    const setDate = (copy, callback) => copy.setTimeoutAt(callback, Date.now() + 60_000);
    const firedAt = copies.map(
      (copy) => new Promise((resolve) => setDate(copy, () => resolve(performance.now()))),
    );
    await wait(200);
    worker.postMessage('jump');
    globalThis.eval(jump);
    // A copy that was not told would wait for its own check, which comes after five seconds.
    const [first, second] = await Promise.all(firedAt);
    expect(Math.abs(first - second)).to.be.below(2000);
  },

  async '100 services leave no worker, port, lock or object URL'() {
    const workers = spyOnWorkers();
    const open = new Set();
    const track = (owner, name, record) => {
      const native = owner[name];
      owner[name] = function (...args) {
        const result = native.apply(this, args);
        record(result, args[0], this);
        return result;
      };
    };
    track(URL, 'createObjectURL', (url) => open.add(url));
    track(URL, 'revokeObjectURL', (_, url) => open.delete(url));
    // A batch is a Float64Array. The page's one port for tasks belongs to no service.
    track(MessagePort.prototype, 'postMessage', (_, data, port) => data.buffer && open.add(port));
    track(MessagePort.prototype, 'close', (_, __, port) => open.delete(port));
    for (let n = 0; n < 100; n++) {
      const timers = createTimers({ keepAwake: true });
      timers.setInterval(() => {}, 5);
      if (n % 2) await onWorker(timers);
      timers.dispose();
    }
    await until(async () => (await heldLocks()) === 0);
    expect([
      workers.length,
      workers.filter((worker) => !worker.isTerminated).length,
      open.size,
    ]).to.eql([100, 0, 0]);
  },

  async 'keepAwake holds a shared lock only while timers are pending'() {
    const [first, second] = [
      await onWorker(createTimers({ keepAwake: true })),
      createTimers({ keepAwake: true }),
    ];
    await until(async () => (await heldLocks()) === 0);
    const id = first.setInterval(() => {}, 10);
    const handle = second.timeout(() => {}, 60_000);
    await until(async () => (await heldLocks()) === 2);
    first.clearInterval(id);
    handle.reschedule(10);
    await until(async () => (await heldLocks()) === 0);
    api.setTimeout(() => {}, 60_000);
    await wait(100);
    expect(await heldLocks()).to.equal(0);
  },

  async 'configure() moves pending timers to another backend'() {
    await onWorker();
    let count = 0;
    api.setTimeout(() => count++, 300);
    api.configure({ backend: 'native' });
    expect(api.status()).to.eql({ backend: 'native' });
    api.configure({ backend: 'worker', workerUrl: '/dist/worker.js' });
    await (await onWorker()).sleep(400);
    expect(count).to.equal(1);
  },

  async 'a million pending timers all fire, in order'() {
    await onWorker();
    let [count, disorder] = [0, 0];
    const callback = (n) => n === count++ || disorder++;
    for (let n = 0; n < 1e6; n++) api.setTimeout(callback, 1000, n);
    await api.sleep(1000);
    expect([count, disorder, api.status().backend]).to.eql([1e6, 0, 'worker']);
  },
};
