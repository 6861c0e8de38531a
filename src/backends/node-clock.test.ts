// The limits on blocking belong to the process, so the tests that use them up come last.
import { setTimeout as nativeSleep } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { block } from '../../test/fixtures/block.js';
import { createTimers } from '../index.js';
import { install } from '../install.js';

afterEach(() => vi.restoreAllMocks());

/** An event loop that never sleeps runs each timer at the first moment that Node allows. */
function keepLoopBusy(until, taskLength = () => 0) {
  const spin = () => performance.now() < until && (block(taskLength()), setImmediate(spin));
  spin();
}

/** Sets five timers with delays 1 ms apart, shortest first. Gives the order in which they fire. */
async function orderOfFive(timers, shortest) {
  let order = '';
  await Promise.all(
    [0, 1, 2, 3, 4].map((n) => timers.sleep(shortest + n).then(() => (order += n))),
  );
  return order;
}

test.each([10, 150])('a %d ms timer keeps its place before a native one', async (delay) => {
  using timers = createTimers();
  keepLoopBusy(performance.now() + 5 * delay);
  for (let run = 0; run < 5; run++) {
    const deadline = performance.now() + delay;
    let firedAt = 0;
    timers.setTimeout(() => (firedAt = performance.now()), delay);
    await nativeSleep(delay);
    expect(firedAt).toBeGreaterThanOrEqual(deadline);
  }
});

test.each([0, 2000])(
  'beside %d others, delays that are 1 ms apart fire in order',
  async (others) => {
    using timers = createTimers();
    for (let count = 0; count < others; count++) timers.setTimeout(() => {}, 60_000);
    keepLoopBusy(performance.now() + 1500, () => 2 * Math.random());
    const orders = new Set();
    for (let run = 0; run < 12; run++) orders.add(await orderOfFive(timers, 110));
    expect([...orders]).toEqual(['01234']);
  },
);

test('equal delays keep their order when a process becomes busy and idle, and after refresh()', async () => {
  using timers = createTimers();
  const uninstall = install();
  const order = [];
  const set = (name) => setTimeout(() => order.push(name), 200);
  const refreshed = set('refreshed');
  set('before');
  const others = Array.from({ length: 2000 }, () => timers.timeout(() => {}, 60_000));
  set('during');
  refreshed.refresh();
  for (const other of others) other.clear();
  block(5);
  set('after');
  block(250);
  uninstall();
  await vi.waitUntil(() => order.length === 4, { timeout: 10_000 });
  expect(order).toEqual(['before', 'during', 'refreshed', 'after']);
});

test('in a busy process, timers seldom block it, are never early, and keep their order', async () => {
  const { wait } = Atomics;
  let blocked = 0;
  vi.spyOn(Atomics, 'wait').mockImplementation((...args) => ((blocked += args[3]), wait(...args)));
  using timers = createTimers();
  const end = performance.now() + 2000;
  keepLoopBusy(end);
  const faults = [];
  async function poll(delay) {
    while (performance.now() < end) {
      const deadline = performance.now() + delay;
      let firedAt;
      timers.setTimeout(() => (firedAt = performance.now()), delay);
      await nativeSleep(delay);
      if (!(firedAt >= deadline)) faults.push(delay);
    }
  }
  await Promise.all(Array.from({ length: 40 }, (_, index) => poll(10 + index / 2)));
  expect(faults).toEqual([]);
  // This adds up what was asked for, so a slow machine does not raise it.
  expect(blocked).toBeLessThan(200);
});
