import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { fail } from '../clock.fixture.js';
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
  expect(() => queue.setProvider('toString')).toThrow("provider 'toString' is unknown");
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
