import { expect, test } from 'vitest';
import { aligned } from './aligned.js';
import { createTimetable } from './create-timetable.js';
import { Progress } from './progress.js';

const SCHEDULES = {
  'a period': () => 10,
  'a generator': () => [10, 10, 10, 10, 99].values(),
  'a function': () => () => 10,
  dates: () => aligned(10),
};

/** The first tick was due at 10. */
const progress = Object.freeze(Object.assign(new Progress(), { delay: 10, date: 10 }));
const tickAt = (now) => ({ count: 1, due: 10, date: 10, lateness: now - 10, missed: 0 });

test.each(Object.keys(SCHEDULES))('%s tells what else is due at a given time', (kind) => {
  const overdueAt = (now) => createTimetable(SCHEDULES[kind]()).overdue(progress, tickAt(now), now);
  expect([10, 19, 20, 45].map(overdueAt)).toEqual([
    { missed: 0, span: 0 },
    { missed: 0, span: 0 },
    { missed: 1, span: 10 },
    { missed: 3, span: 30 },
  ]);
});

test.each([
  ['a generator', [1, 2, 3, 4, 50].values(), 1],
  [
    'a function',
    (
      (delays) => () =>
        delays.shift()
    )([1, 2, 3, 4, 50]),
    1,
  ],
  [
    'dates',
    { nextRun: (after) => new Date(+after + (after < 20 ? (after - 8) / 2 + 1 : 50)) },
    { date: 12 },
  ],
])('%s gives the same answers whatever was asked before', (_, schedule, first) => {
  const timetable = createTimetable(schedule);
  const tick = tickAt(45);
  const overdue = timetable.overdue(progress, tick, 45);
  expect(overdue.missed).toBeGreaterThan(2);
  expect(timetable.next(progress, tick)).toEqual(first);
  expect(timetable.overdue(progress, tick, 45)).toEqual(overdue);
  expect(timetable.next(progress, tick)).toEqual(first);
});

test('a clock that is set back by up to 10 seconds has only been corrected', () => {
  const dates = [90_000, 89_999].map((wallNow) => {
    const record = new Progress();
    record.leaveOutDatesUpTo(100_000.5);
    record.followSetBack(wallNow);
    return record.date;
  });
  expect(dates).toEqual([100_000, 89_999]);
});

test('a pause is forgotten once the dates have passed it', () => {
  const record = new Progress();
  record.leaveOutPause(10, 20);
  record.leaveOutPause(30, 40);
  record.leaveOutDatesUpTo(20);
  record.leaveOutPause(50, 60);
  expect(record.pauses.map(({ from }) => from)).toEqual([30, 50]);
});
