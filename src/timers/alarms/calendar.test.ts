import { describe, expect, test } from 'vitest';
import { WALL_JUMP } from '../../common/protocol.js';
import { Calendar } from './calendar.js';

/** A calendar on clocks that the test moves. The wall clock starts 5000 ahead of the other. */
function setUp(traits = {}) {
  const time = { now: 100, epoch: 5000 };
  const planned = [];
  const calendar = Calendar.of({
    now: () => time.now,
    wallNow: () => time.now + time.epoch,
    ...traits,
  });
  function book(id, date, nextLook = 0) {
    const appointment = { id, date, nextLook: () => nextLook, plan: () => planned.push(id) };
    calendar.add(appointment);
    return appointment;
  }
  return { time, planned, calendar, book };
}

test('a change of the wall clock moves the dates by date and then id, and its rounding moves none', () => {
  const { time, planned, calendar, book } = setUp({ isClockNoise: (change) => change < 17 });
  book(3, 7000);
  book(1, 8000);
  book(2, 7000);
  for (const change of [1, -1, 17]) {
    time.epoch = 5000 + change;
    expect([calendar.reviewIfMoved(), calendar.deadlineOf(7000)]).toEqual([false, 2000]);
  }
  time.epoch = 5000 - 18;
  expect([calendar.reviewIfMoved(), calendar.deadlineOf(7000)]).toEqual([true, 2018]);
  expect(planned).toEqual([2, 3, 1]);
});

test('a new date first brings the earlier ones up to its reckoning', () => {
  const { time, planned, calendar, book } = setUp();
  book(1, 7000);
  time.epoch += 1;
  book(2, 7000);
  expect(planned).toEqual([]);
  time.epoch += 1;
  book(3, 7000);
  expect([planned, calendar.deadlineOf(7000)]).toEqual([[1, 2], 1998]);
});

test('it listens for jumps only while a date waits', () => {
  const listeners = new Set();
  const { planned, calendar, book } = setUp({
    onWallJump: (listener) => (listeners.add(listener), () => listeners.delete(listener)),
  });
  const [first, second] = [book(1, 7000), book(2, 8000)];
  calendar.delete(first);
  for (const listener of listeners) listener();
  expect(planned).toEqual([2]);
  calendar.delete(second);
  expect(listeners.size).toBe(0);
});

describe('where no timer may arm another', () => {
  function afterSleep(length) {
    const { time, planned, calendar, book } = setUp({ keepsContext: true });
    const dates = [book(1, 5101, 400), book(2, 5102, 200), book(3, 1e6, 300)];
    time.epoch += length;
    calendar.review();
    expect(planned).toEqual([]);
    return { calendar, dates };
  }

  test('a passed date waits for the one before it, and a date still ahead has no turn', () => {
    const { calendar, dates } = afterSleep(60_000);
    expect(dates.map((date) => calendar.nextTry(date, 200))).toEqual([undefined, 401, undefined]);
    expect(calendar.nextTry(dates[1], 450)).toBe(451);
    calendar.delete(dates[0]);
    expect(calendar.nextTry(dates[1], 200)).toBeUndefined();
  });

  test('it gives up after a second on one whose request has ended', () => {
    const { calendar, dates } = afterSleep(60_000);
    expect([1400, 1401].map((now) => calendar.nextTry(dates[1], now))).toEqual([1401, undefined]);
  });

  test('a change that is no jump makes none wait', () => {
    const { calendar, dates } = afterSleep(WALL_JUMP);
    expect(calendar.nextTry(dates[1], 200)).toBeUndefined();
  });
});
