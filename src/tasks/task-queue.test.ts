import FakeTimers from '@sinonjs/fake-timers';
import { AsyncLocalStorage } from 'node:async_hooks';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fail } from '../../test/fixtures/clock.js';
import { createTaskQueue, nextTick } from './task-queue.js';

test('held tasks wait for release(), or for flush(), which leaves the hold on', async () => {
  const log = [];
  const queue = createTaskQueue();
  queue.enqueue((label) => log.push(label), 'a');
  queue.hold();
  await new Promise(nextTick);
  expect([log, queue.size]).toEqual([[], 1]);
  queue.flush();
  queue.enqueue(() => log.push('b'));
  expect([log, queue.held]).toEqual([['a'], true]);
  queue.release();
  await new Promise(queue.enqueue);
  expect(log).toEqual(['a', 'b']);
});

test('a queue whose MutationObserver never calls back still runs in a microtask', async () => {
  vi.stubGlobal('document', { createTextNode: () => ({}) });
  vi.stubGlobal(
    'MutationObserver',
    class {
      observe() {}
    },
  );
  onTestFinished(() => vi.unstubAllGlobals());
  const queue = createTaskQueue({ provider: 'mutationObserver' });
  const log = [];
  for (const round of [1, 2]) {
    queue.enqueue(() => log.push(round));
    await new Promise(queueMicrotask);
    log.push('native');
  }
  expect(log).toEqual([1, 'native', 2, 'native']);
});

test('a synchronous queue runs a task at once, but never inside another', () => {
  const log = [];
  const queue = createTaskQueue({ provider: 'synchronous' });
  queue.enqueue(() => {
    queue.enqueue(() => log.push('inner'));
    queue.flush();
    log.push('outer');
  });
  expect(log).toEqual(['outer', 'inner']);
});

test('a custom provider is asked once for each drain, and onError takes a throw', () => {
  const [drains, log] = [[], []];
  const queue = createTaskQueue({
    provider: (drain) => drains.push(drain),
    onError: (error) => log.push(error),
  });
  queue.enqueue(fail, 'thrown');
  queue.enqueue(() => log.push('next'));
  expect(drains).toHaveLength(1);
  drains[0]();
  expect(log).toEqual(['thrown', 'next']);
});

test('an unknown, unavailable or throwing provider leaves the queue working', async () => {
  const log = [];
  const queue = createTaskQueue({ provider: () => fail() });
  expect(() => queue.enqueue(() => log.push('kept'))).toThrow('boom');
  queue.setProvider();
  expect(() => queue.setProvider('toString')).toThrow(/^provider must be .* got "toString"/);
  expect(() => queue.setProvider('mutationObserver')).toThrow('not available');
  await new Promise(queue.enqueue);
  expect(log).toEqual(['kept']);
});

test('a chain of a million nextTick tasks holds constant memory', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const heapSizes = [];
  await new Promise((resolve) => {
    const step = (n) => {
      if (n % 999_000 === 1000 || n === 1e6)
        heapSizes.push((collect(), process.memoryUsage().heapUsed));
      if (n < 1e6) nextTick(step, n + 1);
      else resolve();
    };
    step(0);
  });
  expect(heapSizes.at(-1) - heapSizes[0]).toBeLessThan(2e6);
});

test('a nextTick callback sees the AsyncLocalStorage store of its caller, and keeps its place', async () => {
  const store = new AsyncLocalStorage();
  const log = [];
  const note = () => log.push(store.getStore());
  store.run('A', () => nextTick(() => (note(), store.run('C', () => nextTick(note)))));
  queueMicrotask(() => log.push('microtask'));
  store.run('B', () => nextTick(note));
  nextTick(note);
  await new Promise(setImmediate);
  expect(log).toEqual(['A', 'B', undefined, 'C', 'microtask']);
});

test.each([
  ['the default provider', undefined],
  ['setTimeout', 'setTimeout'],
  ["a user's provider", (drain) => setTimeout(drain)],
])('with %s, a queue works again after a fake clock has dropped its drain', async (_, provider) => {
  const queue = createTaskQueue({ provider });
  const fake = FakeTimers.install({ toFake: ['setTimeout', 'queueMicrotask'] });
  queue.enqueue(() => {});
  fake.uninstall();
  await new Promise(queue.enqueue);
  expect(queue.size).toBe(0);
});

test('nextTick works again after a fake clock was reset with a tick pending', async () => {
  const fake = FakeTimers.install({ toFake: ['queueMicrotask'] });
  const log = [];
  nextTick(() => {});
  fake.reset();
  await null;
  nextTick(() => log.push('ran'));
  fake.runMicrotasks();
  fake.uninstall();
  expect(log).toEqual(['ran']);
});
