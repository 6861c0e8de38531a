import FakeTimers from '@sinonjs/fake-timers';
import { Cron } from 'croner';
import { Cron as Cron10 } from 'croner10';
import { describe, expect, test } from 'vitest';
import {
  clock,
  fail,
  log,
  START_DATE,
  uncaught,
  useVirtualClock,
} from '../../../test/fixtures/clock.js';
import { aligned, createTimers, group, interval, setTimeoutAt, sleep } from '../../index.js';

useVirtualClock();

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const NOT_A_DATE = 'TypeError: The result of schedule.nextRun must be a valid Date';
const NOT_LATER = 'RangeError: The result of schedule.nextRun must be later';
const timeOf = (date) => new Date(date).toISOString().slice(11, 19);
const record = ({ missed }) =>
  void log.push(timeOf(clock.wallNow()) + (missed ? `+${missed}` : ''));
const setTime = (time) => clock.setDate(new Date(`2030-01-01T${time}Z`));

describe('aligned()', () => {
  test('ticks on the minute, and merges a sleep into one tick', () => {
    setTime('05:00:20');
    const ticks = [];
    interval((tick) => (record(tick), ticks.push(tick)), aligned(MINUTE));
    clock.advance(50_000);
    clock.sleep(10 * MINUTE);
    clock.advance(50_000);
    expect(log).toEqual(['05:01:00', '05:11:10+9', '05:12:00']);
    expect(ticks.map(({ due, lateness }) => [due, lateness])).toEqual([
      [40_000, 0],
      [-500_000, 550_000],
      [100_000, 0],
    ]);
  });

  test.each([
    [1000, 250, 1250, 2250],
    [1000, -250, 750, 1750],
    [1000, 0, -1500, -1000],
    [1000 / 3, 0, 334, 667],
    [1.5, 0, 2, 3],
  ])('with period %d and offset %d, after %d comes %d', (period, offset, after, next) => {
    expect(aligned(period, { offset }).nextRun(new Date(after))).toEqual(new Date(next));
  });

  test('names a bad argument', () => {
    for (const period of [0, 0.5, -1, NaN, Infinity, '5'])
      expect(() => aligned(period)).toThrow('period must be');
    expect(() => aligned(5, { offset: NaN })).toThrow('options.offset must be');
    expect(() => aligned(5, { ofset: 1 })).toThrow('options.ofset is unknown');
  });
});

test("croner's Cron is followed through the start of summer time", () => {
  clock.setDate(new Date('2030-03-29T12:00:00Z'));
  interval(record, new Cron('0 9 * * *', { timezone: 'Europe/Berlin' }));
  clock.advance(72 * HOUR);
  expect(log).toEqual(['08:00:00', '07:00:00', '07:00:00']);
});

test("croner's one-off date finishes the series", () => {
  const handle = interval(record, new Cron(new Date(START_DATE + HOUR)));
  clock.runAll();
  expect([log, handle.state, uncaught]).toEqual([['01:00:00'], 'finished', []]);
});

test('the schedule is asked once for each tick, and a bounded number of times after any sleep', () => {
  let asked = 0;
  interval(record, { nextRun: (after) => (asked++, aligned(1000).nextRun(after)) });
  clock.advance(2000);
  expect(asked).toBe(3);
  clock.sleep(365 * 24 * HOUR);
  clock.advance(1000);
  expect(log.slice(2)).toEqual(['00:00:02+1000', '00:00:03']);
  expect(asked).toBeLessThan(1010);
});

describe.each([
  ['that tells of jumps', () => interval],
  ['that does not', () => createTimers({ clock: { ...clock, onWallJump: undefined } }).interval],
])('on a clock %s', (_, choose) => {
  test('a clock that is set back an hour does not stall the series', () => {
    setTime('05:00:59');
    choose()(record, aligned(MINUTE));
    clock.advance(2000);
    setTime('04:00:30');
    clock.advance(90_000);
    expect(log).toEqual(['05:01:00', '04:01:00', '04:02:00']);
  });

  test('a correction of a few seconds repeats no tick', () => {
    setTime('05:00:59');
    choose()(record, aligned(MINUTE));
    clock.advance(2000);
    setTime('05:00:55');
    clock.advance(65_000);
    expect(log).toEqual(['05:01:00', '05:02:00']);
  });
});

test.each([
  ['an invalid date', () => new Date(NaN), NOT_A_DATE],
  ['a string', () => 'tomorrow', NOT_A_DATE],
  ['the same date', (after) => after, NOT_LATER],
  ['a throw', () => fail(), 'Error: boom'],
])('%s finishes the series with an error', (_, answer, error) => {
  const nextRun = (after) => (after <= START_DATE ? new Date(START_DATE + 1000) : answer(after));
  const handle = interval(record, { nextRun });
  clock.runAll();
  expect([log, handle.state, uncaught.map(String)]).toEqual([
    ['00:00:01'],
    'finished',
    [expect.stringContaining(error)],
  ]);
});

describe('controls', () => {
  test('a pause moves no date, and leaves out those within it', () => {
    const members = group();
    const handle = members.add(interval(record, aligned(MINUTE)));
    for (const length of [20_000, 3 * MINUTE]) {
      members.pause();
      clock.advance(length);
      members.resume();
      clock.advance(handle.remaining);
    }
    expect(log).toEqual(['00:01:00', '00:05:00']);
  });

  test('reschedule() puts one tick in place of the dates before it', () => {
    const handle = interval(record, aligned(MINUTE));
    handle.reschedule();
    expect(handle.remaining).toBe(MINUTE);
    handle.reschedule(150_000);
    clock.advance(3 * MINUTE);
    handle.reschedule(10_000);
    clock.advance(MINUTE);
    expect(log).toEqual(['00:02:30', '00:03:00', '00:03:10', '00:04:00']);
  });

  test('immediate adds a tick, and setSchedule() goes to dates and back', () => {
    setTime('00:00:20');
    const handle = interval(record, aligned(MINUTE), { immediate: true });
    clock.advance(45_000);
    handle.setSchedule(10_000);
    clock.advance(15_000);
    handle.setSchedule(aligned(MINUTE));
    clock.advance(MINUTE);
    expect(log).toEqual(['00:00:20', '00:01:00', '00:01:10', '00:01:20', '00:02:00']);
  });

  test('in delay mode, the dates within a run are left out', async () => {
    interval((tick) => (record(tick), sleep(90_000)), aligned(MINUTE), { mode: 'delay' });
    await clock.advanceAsync(5 * MINUTE);
    expect(log).toEqual(['00:01:00', '00:03:00', '00:05:00']);
  });

  test("missed: 'burst' runs the dates of a sleep, up to maxBurst", () => {
    interval(record, aligned(MINUTE), { missed: 'burst', maxBurst: 3 });
    clock.sleep(5 * MINUTE);
    clock.advance(MINUTE);
    expect(log).toEqual(['00:05:00', '00:05:00', '00:05:00+2', '00:06:00']);
  });
});

test('on host timers, a schedule and a countdown follow a fake clock and its changes', () => {
  const fake = FakeTimers.install({
    now: START_DATE + 20_000,
    toFake: ['setTimeout', 'clearTimeout', 'Date'],
  });
  using timers = createTimers();
  timers.interval(({ missed }) => log.push(`${timeOf(Date.now())}+${missed}`), aligned(MINUTE));
  timers.countdown(({ remaining }) => log.push(remaining), START_DATE + 2 * MINUTE, {
    step: MINUTE,
  });
  fake.tick(40_000);
  fake.setSystemTime(START_DATE + 10 * MINUTE);
  fake.tick(MINUTE);
  fake.uninstall();
  expect(log).toEqual([120_000, '00:01:00+0', 60_000, '00:10:01+8', 0, '00:11:00+0']);
});

test("tick.date is the schedule's date exactly, however late the tick is", () => {
  interval(({ date }) => log.push(date - START_DATE), aligned(MINUTE));
  clock.stall(MINUTE + 0.7);
  clock.advance(0);
  clock.sleep(2.5 * MINUTE);
  clock.advance(0);
  expect(log).toEqual([MINUTE, 2 * MINUTE]);
});

test('reschedule() without an argument changes nothing, also after a one-off delay', () => {
  const handle = interval((tick) => (record(tick), handle.reschedule()), aligned(MINUTE));
  handle.reschedule(10_000);
  clock.advance(5000);
  handle.reschedule();
  clock.advance(MINUTE);
  expect(log).toEqual(['00:00:10', '00:01:00']);
});

test.each([
  ['skip', ['00:05:30+1', '00:06:00']],
  ['burst', ['00:05:30', '00:05:30', '00:06:00']],
])("dates from before pause() still count with missed: '%s'", (missed, expected) => {
  const handle = interval(record, aligned(MINUTE), { missed });
  clock.stall(2.5 * MINUTE);
  for (const length of [MINUTE, 2 * MINUTE]) {
    handle.pause();
    clock.advance(length);
    handle.resume();
  }
  clock.advance(30_000);
  expect(log).toEqual(expected);
});

test('a clock that is set back into a long pause does not leave out the dates again', () => {
  const handle = interval(record, aligned(MINUTE));
  handle.pause();
  clock.advance(HOUR);
  handle.resume();
  setTime('00:30:30');
  clock.advance(30_000);
  expect(log).toEqual(['00:31:00']);
});

test('a past date fires at once, even if the clock is set back a little first', () => {
  setTimeoutAt(() => log.push(clock.now()), START_DATE - HOUR);
  clock.setDate(START_DATE - MINUTE);
  clock.runAll();
  expect(log).toEqual([0]);
});

test('a past date that a clock change puts in the future fires on that date', () => {
  setTimeoutAt(() => log.push(clock.wallNow()), START_DATE - MINUTE);
  clock.setDate(START_DATE - HOUR);
  clock.runAll();
  expect(log).toEqual([START_DATE - MINUTE]);
});

describe('in the hour that is repeated in autumn', () => {
  test("croner 10's earlier answers do not end the series", () => {
    const start = new Date('2027-10-31T01:10Z');
    const cron = new Cron10('*/15 * * * *', { timezone: 'Europe/Berlin' });
    expect(cron.nextRun(start) < start).toBe(true);
    clock.setDate(start);
    const handle = interval(record, cron);
    clock.advance(70 * MINUTE);
    expect([log, handle.state, uncaught]).toEqual([['02:00:00', '02:15:00'], 'running', []]);
  });

  test.each([
    ['always gives one past date', () => new Date(START_DATE - HOUR)],
    ['goes backward', (after) => new Date(after - 1)],
    ['creeps forward from long ago', (after) => new Date(after < START_DATE ? +after + 1 : 0)],
  ])('a schedule that %s still ends with an error', (_, nextRun) => {
    expect(interval(record, { nextRun }).state).toBe('finished');
    expect(uncaught.map(String)).toEqual([expect.stringContaining(NOT_LATER)]);
  });
});
