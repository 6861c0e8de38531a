import { expect } from 'chai';
import {
  clearImmediate,
  createTaskQueue,
  nextTick,
  setImmediate,
  setTimeout,
} from 'wakeful-timers';
import { block, onWorker, uncaughtDuring, until, wait } from './page.js';

const RUNGS = {
  mutationObserver: 'MutationObserver',
  queueMicrotask: 'queueMicrotask',
  messageChannel: 'MessageChannel',
  postMessage: 'postMessage',
  setTimeout: 'setTimeout',
};

/** Takes the rungs above this one away, and checks that a new queue goes through it. */
async function checkRung(name, index) {
  const globals = Object.values(RUNGS).slice(0, index + 1);
  const saved = Object.fromEntries(globals.map((key) => [key, globalThis[key]]));
  const log = [];
  let uses = 0;
  for (const key of globals) globalThis[key] = undefined;
  globalThis[RUNGS[name]] = new Proxy(saved[RUNGS[name]], {
    apply: (target, _, args) => (uses++, target(...args)),
    construct: (target, args) => (uses++, new target(...args)),
  });
  let queue;
  try {
    queue = createTaskQueue();
    for (const above of Object.keys(RUNGS).slice(0, index)) {
      expect(() => queue.setProvider(above)).to.throw(`'${above}' is not available`);
    }
    queue.enqueue(() => log.push('first', queue.enqueue(() => log.push('joined')) ?? 'ended'));
    queue.enqueue(() => log.push('second'));
    log.push('sync');
  } finally {
    Object.assign(globalThis, saved);
  }
  await until(() => log.length === 5);
  await new Promise(queue.enqueue);
  await new Promise(createTaskQueue({ provider: name }).enqueue);
  expect([uses, log]).to.eql([1, ['sync', 'first', 'ended', 'second', 'joined']]);
}

async function checkThrow(schedule) {
  const error = new Error('expected by the test');
  const log = [];
  const errors = await uncaughtDuring(async () => {
    for (let n = 0; n < 40; n++) {
      schedule(() => {
        log.push(n);
        if (n % 20 === 0) throw error;
      });
    }
    await until(() => log.length === 40);
  });
  expect(errors).to.have.ordered.members([error, error]);
  expect(log).to.eql([...log.keys()]);
}

async function checkEndless(chains) {
  await onWorker();
  let isRunning = true;
  let steps = 0;
  const step = () => isRunning && (steps++, block(chains > 1 ? 1 : 0), setImmediate(step));
  for (let n = 0; n < chains; n++) step();
  for (let round = 0; round < 5; round++) {
    await Promise.all([
      wait(10),
      new Promise(requestAnimationFrame),
      new Promise((resolve) => setTimeout(resolve, 10)),
    ]);
  }
  isRunning = false;
  expect(steps).to.be.above(chains + 20);
}

export const scenarios = {
  ...Object.fromEntries(
    Object.keys(RUNGS).map((name, index) => [
      `the ladder works on ${name}, by ability and by name`,
      () => checkRung(name, index),
    ]),
  ),

  async 'nextTick passes arguments, and beats an earlier zero-delay timeout'() {
    const log = [];
    const timeout = wait(0).then(() => log.push('timeout'));
    nextTick((...args) => log.push(args), 1, 2);
    log.push('sync');
    await timeout;
    expect(log).to.eql(['sync', [1, 2], 'timeout']);
  },

  "a nextTick task's throw is uncaught, and the rest run in order": () => checkThrow(nextTick),
  "an immediate's throw is uncaught, and the rest run in order": () => checkThrow(setImmediate),

  async 'immediates are tasks, with microtasks drained between them'() {
    const log = [];
    const callback = async (n) => {
      log.push(n);
      for (let depth = 0; depth < 30; depth++) await null;
      log.push(n);
    };
    for (let n = 1; n <= 500; n++) setImmediate(callback, n);
    await callback(0);
    await new Promise(setImmediate);
    expect(log).to.eql(Array.from({ length: 1002 }, (_, index) => index >> 1));
  },

  async 'an immediate can clear a later one, or itself'() {
    const log = [];
    const first = setImmediate(() =>
      log.push('first', clearImmediate(first), clearImmediate(second)),
    );
    const second = setImmediate(() => log.push('second'));
    await new Promise(setImmediate);
    expect(log).to.eql(['first', undefined, undefined]);
  },

  async 'a chain of immediates outruns the 4 ms clamp'() {
    let steps = 0;
    const clamped = (async () => {
      for (let n = 0; n < 300; n++) await wait(0);
      return steps;
    })();
    while (++steps < 1000) await new Promise(setImmediate);
    expect(await clamped).to.equal(1000);
  },

  'an endless chain starves neither frames nor timers': () => checkEndless(1),
  'many busy endless chains starve neither frames nor timers': () => checkEndless(200),

  async 'a message listener that was there first hears nothing of tasks and timers, and misses nothing'() {
    const seen = [];
    const listener = (event) => seen.push(event.data);
    addEventListener('message', listener);
    await onWorker();
    postMessage('own', '*');
    for (const count of [1, 128, 300, 2]) {
      for (const set of [setImmediate, setTimeout])
        await Promise.all(Array.from({ length: count }, () => new Promise((done) => set(done))));
    }
    await until(() => seen.length);
    removeEventListener('message', listener);
    expect(seen).to.eql(['own']);
  },

  async "the page's message listeners see nothing, and other windows trigger nothing"() {
    const seen = [];
    const queue = createTaskQueue({ provider: 'postMessage' });
    const listener = (event) => seen.push(event.data);
    addEventListener('message', listener);
    await onWorker();
    await new Promise(setImmediate);
    await new Promise(nextTick);
    await new Promise(queue.enqueue);
    expect(seen).to.eql([]);

    // Another window gets hold of the private message, and sends it in our place.
    const { postMessage, setTimeout: native } = window;
    let token;
    let hasRun = false;
    window.postMessage = (message) => (token = message);
    // With no host timer, nothing stands in for the message that is held back.
    window.setTimeout = () => {};
    queue.enqueue(() => (hasRun = true));
    Object.assign(window, { postMessage, setTimeout: native });
    const frame = document.body.appendChild(document.createElement('iframe'));
    frame.srcdoc = `<script>parent.postMessage(${JSON.stringify(token)}, '*')</script>`;
    await until(() => seen.includes(token));
    frame.remove();
    removeEventListener('message', listener);
    expect(hasRun).to.equal(false);
    postMessage(token, '*');
    await until(() => hasRun);
  },
};
