import FakeTimers from '@sinonjs/fake-timers';
import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';

vi.mock('../host/window.js', () => ({ probeWindowMessages: () => 'private' }));

let fake, realSetTimeout;

beforeEach(() => {
  realSetTimeout = setTimeout;
  fake = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout'] });
});
afterEach(() => {
  fake.uninstall();
  vi.unstubAllGlobals();
});

/**
 * A page whose ports and window deliver each wake-up as `fate` says: after each of the
 * delays that it gives, so never, once or twice. Gives the tasks as that page would load them.
 */
async function loadInPage(fate) {
  const opened = [];
  function createTarget(kind) {
    const listeners = new Set();
    const dispatch = (message) => async () => {
      let isStopped = false;
      const event = { ...message, stopImmediatePropagation: () => (isStopped = true) };
      for (const listener of [...listeners]) {
        if (isStopped) break;
        listener(event);
        for (let depth = 0; depth < 10; depth++) await null;
      }
    };
    const target = {
      addEventListener: (_, listener) => listeners.add(listener),
      removeEventListener: (_, listener) => listeners.delete(listener),
      send: (event) => fate(target).forEach((delay) => fake.setTimeout(dispatch(event), delay)),
      kind,
    };
    return opened[opened.push(target) - 1];
  }
  const window = Object.assign(createTarget('window'), { isSecureContext: true });
  window.postMessage = (data) => window.send({ data, source: window });
  vi.stubGlobal('window', window);
  vi.stubGlobal('document', {});
  vi.stubGlobal('setImmediate', undefined);
  vi.stubGlobal('MessageChannel', function () {
    const port1 = createTarget('port');
    return { port1, port2: { postMessage: () => port1.send() } };
  });
  vi.resetModules();
  const { setImmediate } = await import('./immediates.js');
  const { createTaskQueue } = await import('./task-queue.js');
  const load = (name) =>
    name === 'immediates' ? setImmediate : createTaskQueue({ provider: name }).enqueue;
  return { load, opened };
}

const settle = () => new Promise((resolve) => realSetTimeout(resolve));
const SOURCES = ['immediates', 'messageChannel', 'postMessage'];

test.each(SOURCES)(
  'with wake-ups dropped, doubled and delayed, %s run once each, in order',
  async (name) => {
    const fates = fc.array(fc.array(fc.constantFrom(0, 0, 1, 30, 200), { maxLength: 2 }), {
      minLength: 1,
    });
    // Each step posts some callbacks, of which the first posts more, and lets some time pass.
    const steps = fc.array(fc.tuple(fc.nat(40), fc.nat(3), fc.nat(60)), {
      minLength: 1,
      maxLength: 6,
    });
    const property = fc.asyncProperty(fates, steps, async (list, script) => {
      let wakeUps = 0;
      const post = (await loadInPage(() => list[wakeUps++ % list.length])).load(name);
      const ran = [];
      let posted = 0;
      const add = (more) => post((index) => (ran.push(index), more && add(more - 1)), posted++);
      for (const [count, depth, pause] of script) {
        for (let n = 0; n < count; n++) add(n ? 0 : depth);
        await fake.tickAsync(pause);
      }
      await fake.runAllAsync();
      expect(ran).toEqual([...Array(posted).keys()]);
    });
    await fc.assert(property, { seed: 6, numRuns: 60 });
  },
);

test.each(SOURCES)('once %s have run, no host timer is left', async (name) => {
  const post = (await loadInPage(() => [0])).load(name);
  const callback = vi.fn();
  post(callback);
  await fake.tickAsync(1);
  expect([callback.mock.calls.length, fake.countTimers()]).toEqual([1, 0]);
});

test.each([
  ['immediates', 'port'],
  ['messageChannel', 'port'],
])('for %s, a source that keeps failing is replaced by a new %s', async (name, kind) => {
  let broken;
  const { load, opened } = await loadInPage((target) =>
    (broken ??= target) === target ? [] : [0],
  );
  const post = load(name);
  const waits = [];
  for (let n = 0; n < 5; n++) {
    const start = fake.now;
    post(() => waits.push(fake.now - start));
    await fake.runAllAsync();
    await settle();
  }
  expect([waits, opened.at(-1).kind]).toEqual([[40, 40, 40, 0, 0], kind]);
});

test("a microtask rung and a user's provider are not watched", async () => {
  const { load } = await loadInPage(() => []);
  for (const provider of ['queueMicrotask', () => {}]) load(provider)(() => {});
  expect(fake.countTimers()).toBe(0);
});
