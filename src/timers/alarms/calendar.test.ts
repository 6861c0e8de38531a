import { expect, test } from 'vitest';
import { WALL_JUMP } from '../../common/protocol.js';
import { Calendar } from './calendar.js';

/** A calendar on clocks that the test moves. The wall clock starts 5000 ahead of the other. */
function setUp(traits = {}) {
  const time = { now: 100, epoch: 5000 };
  const planned = [];
  const polls = new Set();
  const wallNow = () => time.now + time.epoch;
  const calendar = Calendar.of({
    now: () => time.now,
    wallNow,
    wait: (callback) => (polls.add(callback), () => polls.delete(callback)),
    ...traits,
  });
  const deadlineFor = (date) => calendar.deadlineFor(date, time.now, wallNow());
  function book(id, date) {
    const appointment = { id, date, inContext: (action) => action(), plan: () => planned.push(id) };
    calendar.add(appointment);
    deadlineFor(date);
    return appointment;
  }
  function poll() {
    const [callback] = polls;
    polls.delete(callback);
    callback();
  }
  return { time, planned, polls, calendar, book, deadlineFor, poll };
}

test('a change of the wall clock moves the dates by date and then id, and its rounding moves none', () => {
  const { time, planned, calendar, book, deadlineFor } = setUp({
    isClockNoise: (change) => change < 17,
  });
  book(3, 7000);
  book(1, 8000);
  book(2, 7000);
  for (const change of [1, -1, 17]) {
    time.epoch = 5000 + change;
    calendar.review();
    expect([planned, deadlineFor(7000)]).toEqual([[], 2000]);
  }
  time.epoch = 5000 - 18;
  calendar.review();
  expect([planned, deadlineFor(7000)]).toEqual([[2, 3, 1], 2018]);
});

test('a new date first brings the earlier ones up to its reckoning', () => {
  const { time, planned, book, deadlineFor } = setUp();
  book(1, 7000);
  time.epoch += 1;
  book(2, 7000);
  expect(planned).toEqual([]);
  time.epoch += 1;
  book(3, 7000);
  expect([planned, deadlineFor(7000)]).toEqual([[1, 2], 1998]);
});

test('it listens for jumps only while a date waits, and then needs no poll', () => {
  const listeners = new Set();
  const { planned, polls, calendar, book } = setUp({
    onWallJump: (listener) => (listeners.add(listener), () => listeners.delete(listener)),
  });
  const [first, second] = [book(1, 7000), book(2, 8000)];
  calendar.delete(first);
  for (const listener of listeners) listener();
  expect([planned, polls.size]).toEqual([[2], 0]);
  calendar.delete(second);
  expect(listeners.size).toBe(0);
});

test('one poll serves all dates, from the first that is over a second away until the last has gone', () => {
  const { polls, calendar, book, poll } = setUp();
  const dates = [book(1, 6100)];
  expect(polls.size).toBe(0);
  dates.push(book(2, 7000), book(3, 8000));
  poll();
  expect(polls.size).toBe(1);
  for (const date of dates) calendar.delete(date);
  expect(polls.size).toBe(0);
});

test('host timers are set again only after a real jump, which smaller changes can add up to', () => {
  const { time, planned, book, poll } = setUp({ keepsContext: true });
  book(1, 8000);
  book(2, 7000);
  time.epoch += WALL_JUMP;
  poll();
  expect(planned).toEqual([]);
  time.epoch += 1;
  poll();
  expect(planned).toEqual([2, 1]);
});
