import FakeTimers from '@sinonjs/fake-timers';
import { AsyncLocalStorage } from 'node:async_hooks';
import { mock } from 'node:test';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { block } from '../../test/fixtures/block.js';
import { createTimers } from '../index.js';

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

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

describe('a fake clock drives an interval as it does a native one', () => {
  const sinon = (toFake) => () => {
    const fake = FakeTimers.install({ toFake });
    return [fake.tick, fake.uninstall];
  };
  const node = (apis) => () => {
    mock.timers.enable({ apis });
    return [(ms) => mock.timers.tick(ms), () => mock.timers.reset()];
  };
  const CLOCKS = [
    ['Sinon, faking setInterval alone', sinon(['setInterval', 'clearInterval'])],
    [
      'Sinon, faking both kinds',
      sinon(['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval']),
    ],
    ['node:test, faking setInterval alone', node(['setInterval'])],
    ['node:test, faking both kinds', node(['setTimeout', 'setInterval'])],
  ];

  test.each(CLOCKS)('%s', (_, turnOn) => {
    using timers = createTimers();
    const [tick, turnOff] = turnOn();
    const counts = [0, 0, 0, 0];
    setInterval(() => counts[0]++, 100);
    timers.setInterval(() => counts[1]++, 100);
    timers.interval(() => counts[2]++, 100);
    const id = timers.setInterval(() => ++counts[3] === 3 && timers.clearInterval(id), 100);
    tick(1000);
    timers.dispose();
    turnOff();
    expect(counts).toEqual([10, 10, 10, 3]);
  });
});

describe.each([
  [
    'Sinon',
    () =>
      FakeTimers.install({
        toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'],
      }),
  ],
  ['a fake clock that we have never heard of', installUnknownClock],
])('under %s, a delay with a fraction', (_, turnOn) => {
  test('ends when the clock has advanced by it, and an interval does not drift', () => {
    using timers = createTimers();
    const fake = turnOn();
    const counts = { timeout: 0, handle: 0, interval: 0, series: 0 };
    timers.setTimeout(() => counts.timeout++, 1000 / 60);
    timers.timeout(() => counts.handle++, 1000 / 60);
    timers.setInterval(() => counts.interval++, 1000 / 60);
    timers.interval(() => counts.series++, 1000 / 60);
    fake.tick(1000 / 60);
    const first = { ...counts };
    fake.tick(10_000);
    fake.uninstall?.();
    expect([first, counts]).toEqual([
      { timeout: 1, handle: 1, interval: 1, series: 1 },
      { timeout: 1, handle: 1, interval: 601, series: 601 },
    ]);
  });
});

// The period is long, because a stall of a whole period can change the order of native intervals too.
test.each([0, 4])(
  'real equal intervals keep their order and are never early, if setting a timer can take %d ms',
  async (pause) => {
    const native = setTimeout;
    let calls = 0;
    vi.stubGlobal('setTimeout', (...args) => (block(++calls % 7 ? 0 : pause), native(...args)));
    using timers = createTimers();
    let log = '';
    let earliness = -Infinity;
    const start = performance.now();
    for (let index = 0; index < 5; index++) {
      let ticks = 0;
      timers.setInterval(() => {
        earliness = Math.max(earliness, start + 200 * ++ticks - performance.now());
        log += index;
        block(0.3);
      }, 200);
    }
    await vi.waitUntil(() => log.length >= 50, { timeout: 20_000 });
    expect(log.slice(0, 50)).toBe('01234'.repeat(10));
    expect(earliness).toBeLessThanOrEqual(0);
  },
);

test("Node's own timers are never waited out in a busy loop", async () => {
  const now = vi.spyOn(performance, 'now');
  using timers = createTimers();
  await timers.sleep(1);
  now.mockClear();
  await Promise.all(Array.from({ length: 200 }, (_, index) => timers.sleep(index)));
  expect(now.mock.calls.length).toBeLessThan(1000);
});

test('a date that was set under a fake Date follows the real one once that has gone', async () => {
  using timers = createTimers();
  const callback = vi.fn();
  const fake = FakeTimers.install({ toFake: ['Date'], now: 1e12 });
  timers.setTimeoutAt(callback, 1e12 + 20);
  fake.uninstall();
  await vi.waitUntil(() => callback.mock.calls.length, { timeout: 10_000 });
});

test('waiting dates share one poll, and thousands that a sleep passed fire together, in order', async () => {
  const set = vi.spyOn(globalThis, 'setTimeout');
  using timers = createTimers();
  const { now } = Date;
  const fired = [];
  const dates = Array.from({ length: 3000 }, (_, index) => now() + 60_000 + ((index * 7919) % 1e6));
  for (const date of dates) timers.setTimeoutAt(() => fired.push(date), date);
  set.mockClear();
  await timers.sleep(1100);
  expect(set.mock.calls.length).toBeLessThan(10);
  vi.spyOn(Date, 'now').mockImplementation(() => now() + 3_600_000);
  await vi.waitUntil(() => fired.length === dates.length, { timeout: 10_000 });
  expect(fired).toEqual(dates.toSorted((a, b) => a - b));
  // One timer for each date. To line them up a millisecond apart would take many more.
  expect(set.mock.calls.length).toBeLessThan(1.1 * dates.length);
});

test('a date is watched after other code has cleared every native timer', async () => {
  const fake = installUnknownClock();
  using timers = createTimers();
  const callback = vi.fn();
  const date = Date.now() + 60_000;
  timers.setTimeoutAt(() => {}, date);
  fake.reset();
  timers.setTimeoutAt(callback, date);
  vi.spyOn(Date, 'now').mockReturnValue(date);
  fake.tick(2000);
  expect(callback).toHaveBeenCalledOnce();
});

test('timers for one date get one delay, even if the wall clock steps between them', () => {
  const set = vi.spyOn(globalThis, 'setTimeout');
  vi.spyOn(performance, 'now').mockReturnValue(5);
  const date = Date.now() + 500;
  using timers = createTimers();
  for (const wait of [500, 499]) {
    vi.spyOn(Date, 'now').mockReturnValue(date - wait);
    timers.setTimeoutAt(() => {}, date);
  }
  expect(set.mock.calls.map(([, delay]) => delay)).toEqual([500, 500]);
});

test.each(['real', 'fake'])('with %s timers, a timeout does not call a spy on Date.now', (kind) => {
  const fake = kind === 'fake' && FakeTimers.install({ toFake: ['setTimeout', 'Date'] });
  const now = vi.spyOn(Date, 'now');
  createTimers()
    .timeout(() => {}, 10)
    .clear();
  const { length } = now.mock.calls;
  if (fake) fake.uninstall();
  expect(length).toBe(0);
});
