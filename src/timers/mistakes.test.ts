import dayjs from 'dayjs';
import { DateTime, Duration } from 'luxon';
import moment from 'moment';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { START_DATE } from '../../test/fixtures/clock.js';
import { createVirtualClock } from '../testing.js';

let clock;
let timers;
let warnings;
let calls;
const work = () => void calls++;
const never = new Promise(() => {});

// A warning is printed once for each copy of the package, so every test loads a new copy.
beforeEach(async () => {
  vi.resetModules();
  clock = createVirtualClock({ date: START_DATE });
  timers = (await import('./create-timers.js')).createTimers({ clock });
  [warnings, calls] = [[], 0];
  vi.spyOn(console, 'warn').mockImplementation((message) => warnings.push(message));
});
afterEach(() => vi.restoreAllMocks());

test('a signal in the place of options is honoured by every function', async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const handles = [
    timers.timeout(work, 10, signal),
    timers.interval(work, 10, signal),
    timers.countdown(work, { duration: 10 }, signal),
  ];
  const promises = [
    timers.sleep(10, signal),
    timers.withTimeout(never, 10, signal),
    timers.batch([1], () => never, signal),
  ];
  const limited = [timers.debounce(work, 10, signal), timers.throttle(work, 10, signal)];
  controller.abort('stop');
  for (const call of limited) call();
  clock.advance(100);
  const reasons = await Promise.all(promises.map((promise) => promise.catch((reason) => reason)));
  expect(handles.map(({ state }) => state)).toEqual(Array(3).fill('cleared'));
  expect([reasons, calls, warnings]).toEqual([Array(3).fill('stop'), 0, []]);
});

describe('a delay', () => {
  test('that is an object waits 0 ms, and warns once for each function', async () => {
    const options = { milliseconds: 500 };
    for (let round = 0; round < 2; round++) {
      timers.timeout(work, options);
      timers.timeout(work, 50).reschedule(options);
      timers.interval(work, [50]).reschedule(options);
      timers.sleep(options).then(work);
      timers.withTimeout(never, options).catch(work);
      timers.debounce(work, options)();
      timers.throttle(work, options, { leading: false })();
    }
    await clock.advanceAsync(0);
    expect(calls).toBe(14);
    expect(warnings.map((message) => message.split('as in ')[1])).toEqual([
      'timeout(callback, 1000, options).',
      'reschedule(1000).',
      'sleep(1000, options).',
      'withTimeout(work, 1000, options).',
      'debounce(callback, 1000, options).',
      'throttle(callback, 1000, options).',
    ]);
    expect(warnings[2]).toMatch(/^wakeful-timers: sleep\(delay, options\) got an object/);
  });

  test.each([
    ['Date', new Date(START_DATE)],
    ['Day.js date', dayjs(START_DATE)],
    ['Luxon date', DateTime.fromMillis(START_DATE)],
  ])('that is a %s keeps its huge value, and warns', (_, date) => {
    expect(timers.timeout(work, date).remaining).toBe(START_DATE);
    expect(warnings).toEqual([
      expect.stringMatching(
        /got a date.*timeout\(callback, date - Date.now\(\), options\).*setTimeoutAt/,
      ),
    ]);
  });

  test('that is text waits 0 ms, and warns once for each function, whatever the text', async () => {
    for (const text of ['5s', '1 minute']) {
      timers.setTimeout(work, text);
      timers.clearInterval(timers.setInterval(work, text));
      timers.timeout(work, text);
      timers.sleep(text).then(work);
      timers.debounce(work, text)();
    }
    await clock.advanceAsync(0);
    expect(calls).toBe(8);
    expect(warnings.map((message) => /(\w+)\(.* got "5s" as its delay/.exec(message)[1])).toEqual([
      'setTimeout',
      'setInterval',
      'timeout',
      'sleep',
      'debounce',
    ]);
  });

  test('that is a timestamp or a function warns, and so does such a duration', () => {
    timers.timeout(work, Date.now() + 5000);
    timers.sleep(work);
    timers.countdown(work, { duration: Date.now() + 5000 });
    expect(warnings.map((message) => /got (.*?),/.exec(message)[1])).toEqual([
      'a date as its delay',
      'a function as its delay',
      'a date as its duration',
    ]);
  });

  test('that converts to a sensible number gives no warning', () => {
    const delays = [moment.duration(5), Duration.fromMillis(5), '5', null, undefined, NaN];
    expect(delays.map((delay) => timers.timeout(work, delay).remaining)).toEqual([
      5, 5, 5, 0, 0, 0,
    ]);
    expect(warnings).toEqual([]);
  });

  test('of the native-shaped functions that is an object is converted silently', () => {
    timers.setTimeout(work, {});
    timers.setTimeout(work, new Date(START_DATE));
    timers.setInterval(work, {});
    clock.advance(0);
    expect([calls, warnings]).toEqual([2, []]);
  });
});

test('group() warns that it ignores members that are passed to it', async () => {
  const { group } = await import('./handles/group.js');
  group();
  expect(warnings).toEqual([]);
  group(timers.timeout(work, 5));
  expect(warnings).toEqual([expect.stringContaining('Add each member with add()')]);
});

describe('a date', () => {
  test.each([
    ['Unix seconds', START_DATE / 1000 + 60],
    ['a Date made from Unix seconds', new Date(START_DATE / 1000 + 60)],
    ['a duration', 60_000],
  ])('that looks like %s is past, and warns once for each function', (_, date) => {
    timers.setTimeoutAt(work, date);
    timers.setTimeoutAt(work, date);
    timers.countdown(work, date).setDate(date);
    clock.advance(0);
    expect(calls).toBe(3);
    expect(warnings).toEqual([
      expect.stringMatching(/1970s.*setTimeoutAt\(callback, seconds \* 1000\)/),
      expect.stringContaining('countdown(callback, { duration })'),
      expect.stringContaining('setDate(seconds * 1000)'),
    ]);
  });

  test.each([
    ['microseconds', START_DATE * 1000],
    ['nanoseconds', BigInt(START_DATE) * 1_000_000n],
  ])('that looks like %s gives a warning that names the unit', (unit, date) => {
    timers.setTimeoutAt(work, date);
    timers.countdown(work, date);
    expect(warnings).toEqual(Array(2).fill(expect.stringContaining(`looks like ${unit}`)));
  });

  test('gives no warning if it is 0 or plausible, or if the clock is in 1970 too', () => {
    for (const date of [0, -5, 1e11, START_DATE - 1, 8.64e15, Infinity])
      timers.setTimeoutAt(work, date);
    clock.setDate(0);
    timers.setTimeoutAt(work, 5000);
    expect(warnings).toEqual([]);
  });
});
