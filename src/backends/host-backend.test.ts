import FakeTimers from '@sinonjs/fake-timers';
import { AsyncLocalStorage } from 'node:async_hooks';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createTimers } from '../index.js';

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

const block = (ms) => {
  for (const end = performance.now() + ms; performance.now() < end;);
};

/** A fake clock with no mark, which leaves `performance` and `Date` real. */
function installUnknownClock() {
  const fake = FakeTimers.createClock();
  vi.stubGlobal('setTimeout', (callback, delay) => fake.setTimeout(callback, delay));
  vi.stubGlobal('clearTimeout', (id) => fake.clearTimeout(id));
  return fake;
}

describe.each(['tick', 'tickAsync'])('a fake clock that we have never heard of, by %s', (tick) => {
  test.each([1, 3, 100, 30 * 86_400_000])('fires a %d ms timeout exactly', async (delay) => {
    const fake = installUnknownClock();
    using timers = createTimers();
    const fired = [];
    timers.setTimeout(() => fired.push(fake.now), delay);
    timers.timeout(() => fired.push(fake.now), delay);
    await fake[tick](delay);
    expect(fired).toEqual([delay, delay]);
  });

  test('keeps intervals exact, however long their callbacks really take', async () => {
    const fake = installUnknownClock();
    using timers = createTimers();
    const [plain, dynamic] = [[], []];
    const period = tick === 'tick' ? 2 : 5000;
    timers.setInterval(() => (plain.push(fake.now / period), block(3)), period);
    timers.interval(
      () => (dynamic.push(fake.now / period), block(3)),
      ({ count }) => (count + 1) * period,
    );
    block(5);
    await fake[tick](6 * period);
    expect([plain, dynamic]).toEqual([
      [1, 2, 3, 4, 5, 6],
      [1, 3, 6],
    ]);
  });
});

test('on the real clock a timer is never early, and equal delays keep their order', async () => {
  using timers = createTimers();
  const order = [];
  const earliness = await Promise.all(
    Array.from({ length: 600 }, (_, index) => {
      block(0.02);
      const deadline = performance.now() + 1 + (index % 3) * 1.5;
      return new Promise((resolve) =>
        timers.setTimeout(
          () => (index % 3 || order.push(index), resolve(deadline - performance.now())),
          1 + (index % 3) * 1.5,
        ),
      );
    }),
  );
  expect(Math.max(...earliness)).toBeLessThanOrEqual(0);
  expect(order).toEqual([...order].sort((a, b) => a - b));
});

test('a clock that stands still is not waited for', async () => {
  vi.stubGlobal('performance', { now: () => 5 });
  using timers = createTimers();
  const handle = timers.interval(() => {}, [1, 1, 1]);
  for await (const tick of handle) expect(tick).toMatchObject({ lateness: 0, missed: 0 });
  expect(handle.statistics.count).toBe(3);
});

test("in a page, a test's stub of performance.now is not read for long", async () => {
  const now = vi.fn(() => 5);
  vi.stubGlobal('document', {});
  vi.stubGlobal('performance', { now });
  using timers = createTimers();
  await timers.sleep(10);
  expect(now.mock.calls.length).toBeLessThan(100_000);
});

test("in a page, a timer that is early within a coarse clock's step waits again", async () => {
  const real = performance;
  vi.stubGlobal('document', {});
  vi.stubGlobal('performance', { now: () => Math.floor(real.now() / 16) * 16 });
  const { now } = Date;
  vi.stubGlobal('Date', { now: () => Math.floor(now() / 16) * 16 });
  using timers = createTimers();
  for (let n = 0; n < 10; n++) {
    const deadline = performance.now() + 7;
    await timers.sleep(7);
    expect(performance.now()).toBeGreaterThanOrEqual(deadline);
  }
});

test('dates that one sleep passed fire in their order, each in its own context', async () => {
  const store = new AsyncLocalStorage();
  using timers = createTimers();
  const { now } = Date;
  const fired = [];
  for (const hours of [5, 2, 4, 1, 3, 9]) {
    store.run(hours, () =>
      timers.setTimeoutAt(() => fired.push([hours, store.getStore()]), now() + hours * 3_600_000),
    );
    await timers.sleep(40);
  }
  vi.spyOn(Date, 'now').mockImplementation(() => now() + 6 * 3_600_000);
  await vi.waitUntil(() => fired.length === 5, { timeout: 10_000 });
  expect(fired).toEqual([1, 2, 3, 4, 5].map((hours) => [hours, hours]));
});

test('a control takes a handle into the context of its caller, and a tick does not', async () => {
  const store = new AsyncLocalStorage();
  using timers = createTimers();
  const seen = [];
  const handle = store.run('first', () => timers.timeout(() => seen.push(store.getStore()), 5));
  store.run('second', () => handle.reschedule(10));
  const series = store.run('series', () =>
    timers.interval(async () => seen.push(store.getStore()), [20, 1], { mode: 'delay' }),
  );
  await vi.waitUntil(() => series.state === 'finished', { timeout: 10_000 });
  expect(seen.sort()).toEqual(['second', 'series', 'series']);
});

test('configure() brings no timer back from a fake clock that has gone', async () => {
  using timers = createTimers();
  const callback = vi.fn();
  const fake = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout'] });
  timers.setInterval(callback, 1);
  fake.uninstall();
  timers.configure({ backend: 'native' });
  await timers.sleep(20);
  expect(callback).not.toHaveBeenCalled();
});
