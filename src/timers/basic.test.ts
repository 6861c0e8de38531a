import { describe, expect, test } from 'vitest';
import { clock, log, note, START_DATE, useVirtualClock } from '../../test/fixtures/clock.js';
import {
  clearInterval,
  clearTimeout,
  countdown,
  createTimers,
  group,
  interval,
  setInterval,
  setTimeout,
  setTimeoutAt,
  timeout,
} from '../index.js';

useVirtualClock();

const MONTH = 30 * 86_400_000;

test.each([
  [undefined, 0],
  [-5, 0],
  [NaN, 0],
  [null, 0],
  ['25', 25],
  [1.5, 1.5],
  [MONTH, MONTH],
])('setTimeout(fn, %j) fires at %d', (delay, time) => {
  setTimeout(note('fired'), delay);
  expect(log).toEqual([]);
  clock.runAll();
  expect(log).toEqual([`fired@${time}`]);
});

test('setTimeout(fn, Infinity) never fires', () => {
  setTimeout(note('fired'), Infinity);
  clock.runAll();
  clock.advance(1e15);
  expect(log).toEqual([]);
});

test('a 50 ms interval that works 20 ms a tick gives 20 ticks a second', () => {
  let ticks = 0;
  setInterval(() => (ticks++, clock.stall(20)), 50);
  clock.advance(60_000);
  expect(ticks).toBe(1200);
});

test('after a stall of ten periods an interval ticks once, and keeps its grid', () => {
  setInterval(note('tick'), 10);
  clock.stall(105);
  clock.advance(15);
  expect(log).toEqual(['tick@105', 'tick@110', 'tick@120']);
});

test('setInterval(fn, 0) repeats every millisecond', () => {
  setInterval(note('tick'), 0);
  clock.advance(2);
  expect(log).toEqual(['tick@0', 'tick@1', 'tick@2']);
});

test('an id can be cleared twice, late, or with the other function', () => {
  const once = setTimeout(note('once'), 5);
  const repeating = setInterval(note('tick'), 10);
  clearInterval(setTimeout(note('never'), 5));
  clock.advance(10);
  for (const id of [once, repeating, repeating, undefined, null, 0, 'x', {}]) clearTimeout(id);
  clock.runAll();
  expect(log).toEqual(['once@5', 'tick@10']);
});

test('an id can be cleared as a string', () => {
  const ids = [setTimeout(note('a'), 5), setInterval(note('b'), 5)];
  for (const id of [...ids, setTimeoutAt(note('c'), START_DATE + 5)]) clearTimeout(String(id));
  setTimeout(note('kept'), 5);
  clock.advance(20);
  expect(log).toEqual(['kept@5']);
});

test('the clear functions clear a handle, and leave other objects alone', () => {
  const handles = [
    timeout(note('timeout'), 5),
    interval(note('interval'), 5),
    countdown(() => {}, { duration: 5000 }),
    group(),
  ];
  const map = new Map([[1, 2]]);
  for (const value of [...handles, map, Object.create(null), Symbol(), 1n]) clearInterval(value);
  clock.advance(20);
  expect(handles.map(({ state }) => state)).toEqual(Array(4).fill('cleared'));
  expect([log, map.size]).toEqual([[], 1]);
});

describe('setTimeoutAt', () => {
  test('takes a Date or a number, passes arguments, and can be cleared', () => {
    setTimeoutAt((label) => note(label)(), new Date(START_DATE + MONTH), 'date');
    setTimeoutAt(note('number'), START_DATE + 50);
    setTimeoutAt(note('past'), 0);
    clearTimeout(setTimeoutAt(note('cleared'), START_DATE + 2 * MONTH));
    clock.runAll();
    expect(log).toEqual(['past@0', 'number@50', `date@${MONTH}`]);
    expect(clock.now()).toBe(MONTH);
  });

  test.each([new Date(NaN), NaN, '2030-01-01', undefined, null, {}])('refuses %j', (date) => {
    expect(() => setTimeoutAt(() => {}, date)).toThrow(/^date must be/);
  });

  // Without `onWallJump` the service must find the jump by itself, as it does on a real host.
  const onSilentClock = () => createTimers({ clock: { ...clock, onWallJump: undefined } });

  test('fires within a second of a sleep past its date, in order of date; delays ignore it', () => {
    const timers = onSilentClock();
    timers.setTimeoutAt(note('second'), START_DATE + 7_000_000);
    timers.setTimeoutAt(note('first'), START_DATE + 3_600_000);
    timers.setTimeout(note('plain'), 5000);
    clock.advance(1500);
    clock.sleep(7_200_000);
    clock.runAll();
    expect(log).toEqual(['first@2000', 'second@2000', 'plain@5000']);
  });

  test('waits on when the clock is set back', () => {
    onSilentClock().setTimeoutAt(note('fired'), START_DATE + 500);
    clock.setDate(START_DATE - 10_000);
    clock.runAll();
    expect(log).toEqual(['fired@10500']);
  });

  test('counts once toward maxTimers', () => {
    const timers = createTimers({ clock, maxTimers: 2 });
    const set = () => timers.setTimeoutAt(() => {}, START_DATE + 1000);
    set();
    set();
    expect(set).toThrow('maxTimers');
  });

  test('dates that one sleep passed fire by date, then by creation, whenever each was set', () => {
    for (const timers of [onSilentClock(), createTimers({ clock })]) {
      for (const [label, after] of [
        ['c', 9000],
        ['a', 7000],
        ['d', 9000],
        ['b', 8000],
      ]) {
        timers.setTimeoutAt(() => log.push(label), START_DATE + after + (log.length ? MONTH : 0));
        clock.advance(130);
      }
      clock.sleep(MONTH);
      clock.advance(1000);
    }
    expect(log.join('')).toBe('abcdabcd');
  });

  test('a chain of past dates does not keep other timers waiting', () => {
    const again = () => {
      clock.stall(1);
      if (!log.length) setTimeoutAt(again, 0);
    };
    setTimeout(note('other'), 5);
    again();
    clock.runAll();
    expect(log).toEqual(['other@5']);
  });
});
