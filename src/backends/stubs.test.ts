// A `setTimeout` that calls back before it returns, as in
// `jest.spyOn(globalThis, 'setTimeout').mockImplementation((callback) => callback())`.
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { aligned, createTimers, serverClock } from '../index.js';
import { install } from '../install.js';

const { setTimeout: realTimeout } = globalThis;
const wait = (ms) => new Promise((resolve) => realTimeout(resolve, ms));
const HOUR = 3_600_000;

describe.each([
  ['a spy', () => vi.spyOn(globalThis, 'setTimeout').mockImplementation((callback) => callback())],
  ['a function', () => vi.stubGlobal('setTimeout', (callback) => (callback(), 0))],
])('when setTimeout is %s that calls back at once', (_, stub) => {
  let timers;
  let log;
  beforeEach(() => {
    [timers, log] = [createTimers({ maxTimers: 5 }), []];
    stub();
  });
  afterEach(() => {
    timers.dispose();
    vi.restoreAllMocks();
    vi.unstubAllGlobals();
  });

  test('timeouts of any length fire inside the call, and leave nothing pending', () => {
    const delays = [0, 1, 2, 5000, HOUR, 2000 * HOUR];
    for (const delay of delays) timers.setTimeout(() => log.push(delay), delay);
    expect(log).toEqual(delays);
  });

  test('a handle fires, finishes, and can be rescheduled', () => {
    const handle = timers.timeout(() => log.push('fired'), HOUR, { sleepGuard: {} });
    handle.reschedule();
    expect([log, handle.state]).toEqual([['fired', 'fired'], 'finished']);
  });

  test('sleep and the pauses of a batch take no time', async () => {
    await timers.sleep(HOUR);
    await timers.batch([1, 2, 3], (item) => log.push(item), { slab: 1, pause: HOUR });
    expect(log).toEqual([1, 2, 3]);
  });

  test.each([
    ['debounce', {}],
    ['debounce', { maxWait: 2 * HOUR }],
    ['debounce', { leading: true }],
    ['throttle', {}],
    ['throttle', { leading: false }],
  ])('%s with %j runs each call once', (name, options) => {
    const limited = timers[name]((value) => log.push(value), HOUR, options);
    for (const value of [1, 2, 3]) limited(value);
    expect(log).toEqual([1, 2, 3]);
  });

  test('a list of delays runs to its end', () => {
    const handle = timers.interval(({ count }) => log.push(count), [HOUR, HOUR, HOUR]);
    expect([log, handle.state]).toEqual([[1, 2, 3], 'finished']);
  });

  test('a fixed period waits on setInterval, as a native interval would', async () => {
    timers.setInterval(() => log.push('plain'), 20);
    timers.interval(() => log.push('handle'), 20);
    expect(log).toEqual([]);
    while (log.length < 4) await wait(20);
    expect(log.slice(0, 4)).toEqual(['plain', 'handle', 'plain', 'handle']);
  });

  test('dates and endless schedules do not overflow the stack, and dates are not early', async () => {
    const date = Date.now() + 200;
    const endless = timers.interval(
      () => {},
      () => HOUR,
    );
    const hourly = timers.interval(() => log.push('hourly'), aligned(1e4 * HOUR));
    timers.countdown(({ remaining }) => log.push(remaining), date, { step: HOUR });
    const firedAt = await new Promise((resolve) =>
      timers.setTimeoutAt(() => resolve(Date.now()), date),
    );
    while (log.length < 2) await wait(20);
    expect(firedAt).toBeGreaterThanOrEqual(date);
    expect([log, endless.state, hourly.state]).toEqual([[HOUR, 0], 'running', 'running']);
  });

  test('an endless async series, and a server clock, leave time for real timers', async () => {
    const handle = timers.interval(async () => {}, HOUR, { mode: 'delay' });
    using clock = serverClock(async () => Date.now(), { onError: () => {} });
    clock.now();
    await wait(20);
    expect(handle.statistics.count).toBe(100);
  });

  test("a callback's error comes out of the call, as it does natively", () => {
    const fail = () => expect.unreachable('boom');
    for (let n = 0; n < 10; n++) expect(() => timers.setTimeout(fail, 10)).toThrow('boom');
  });

  test('the installed function fires at once too', () => {
    const uninstall = install();
    setTimeout((value) => log.push(value), HOUR, 'fired');
    uninstall();
    expect(log).toEqual(['fired']);
  });
});
