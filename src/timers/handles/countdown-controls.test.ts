import { describe, expect, test } from 'vitest';
import { clock, log, note, START_DATE, useVirtualClock } from '../../../test/fixtures/clock.js';
import { countdown, group } from '../../index.js';

useVirtualClock();

const record = ({ remaining }) => note(remaining)();
const idle = () => {};

describe('a duration', () => {
  test('stands still until the countdown starts', () => {
    const handle = countdown(record, { duration: 2000 }, { autostart: false });
    clock.advance(5000);
    expect([handle.remaining, handle.date]).toEqual([2000, START_DATE + 7000]);
    handle.start();
    clock.runAll();
    expect([log, handle.date]).toEqual([['2000@5000', '1000@6000', '0@7000'], START_DATE + 7000]);
  });

  test('includes a sleep, and goes back to its full length at stop()', () => {
    const handle = countdown(idle, { duration: 5000 });
    clock.sleep(2000);
    clock.advance(0);
    expect(handle.remaining).toBe(3000);
    handle.stop();
    clock.advance(1000);
    expect(handle.getSnapshot()).toEqual({ state: 'idle', remaining: 5000 });
  });

  test('that is negative finishes at once, like a date in the past', () => {
    const handles = [countdown(record, { duration: -1000 }), countdown(record, { duration: 5000 })];
    handles[1].restart(-1);
    expect(handles.map(({ remaining }) => remaining)).toEqual([0, 0]);
    clock.runAll();
    expect([log, handles.map(({ state }) => state)]).toEqual([
      ['0@0', '0@0'],
      ['finished', 'finished'],
    ]);
  });

  test.each([
    [{ duration: Infinity }, 'duration must be a finite number'],
    [{ duration: '5' }, 'duration must be a finite number'],
    [{ duration: undefined }, 'duration must be a finite number'],
    [{ duration: 5, step: 1 }, 'step is not allowed beside duration'],
    [null, 'date must be'],
  ])('%j is refused by name', (duration, message) => {
    expect(() => countdown(idle, duration)).toThrow(message);
  });
});

describe('restart()', () => {
  test.each([
    ['running', idle],
    ['paused', (handle) => handle.pause()],
    ['idle', (handle) => handle.stop()],
    ['finished', () => (clock.sleep(5000), clock.advance(0))],
  ])('runs a %s countdown for its whole duration', (state, prepare) => {
    const handle = countdown(record, { duration: 2000 });
    clock.advance(1500);
    prepare(handle);
    expect(handle.state).toBe(state);
    log.length = 0;
    handle.restart();
    expect(handle.getSnapshot()).toEqual({ state: 'running', remaining: 2000 });
    clock.runAll();
    expect(log).toEqual(['2000@1500', '1000@2500', '0@3500']);
  });

  test('takes a new duration, which a bad one does not replace', () => {
    const handle = countdown(idle, START_DATE + 500);
    handle.restart(3000);
    clock.advance(1000);
    expect(() => handle.restart(NaN)).toThrow('duration must be');
    handle.restart();
    expect(handle.date).toBe(START_DATE + 4000);
  });

  test('works like start() on a countdown that has only a date', () => {
    const handle = countdown(idle, START_DATE + 500, { autostart: false });
    clock.advance(100);
    handle.restart();
    expect([handle.state, handle.remaining]).toEqual(['running', 400]);
  });

  test('at 0 begins the next round without a gap', () => {
    const handle = countdown((tick) => (record(tick), tick.remaining || handle.restart()), {
      duration: 1000,
    });
    clock.advance(1000);
    expect(log).toEqual(['1000@0', '0@1000', '1000@1000']);
  });

  test.each([0, 5000])('in every callback, with duration %d, lets time pass', (duration) => {
    const handle = countdown(() => (note('call')(), handle.restart()), { duration });
    clock.advance(2);
    expect(log).toEqual(['call@0', 'call@1', 'call@2']);
  });

  test('stays paused in a paused group, and does nothing after clear()', () => {
    const members = group();
    const handle = members.add(countdown(idle, { duration: 2000 }));
    clock.advance(500);
    members.pause();
    handle.restart();
    clock.advance(500);
    expect([handle.state, handle.remaining]).toEqual(['paused', 2000]);
    members.resume();
    handle.clear();
    handle.restart(9000);
    handle.setDate(START_DATE + 9000);
    expect([handle.state, handle.date]).toEqual(['cleared', START_DATE + 3000]);
  });
});

test("date is on the server's clock, and moves with a pause", () => {
  const handle = countdown(idle, START_DATE + 9000, { clockOffset: 4000 });
  expect([handle.date, handle.remaining]).toEqual([START_DATE + 9000, 5000]);
  handle.pause();
  clock.advance(700);
  expect(handle.date).toBe(START_DATE + 9700);
  handle.resume();
  clock.advance(700);
  expect(handle.date).toBe(START_DATE + 9700);
});

test('the store follows setDate() during a pause, and the callback does after resume()', () => {
  const handle = countdown(record, START_DATE + 3000);
  clock.advance(1300);
  handle.pause();
  handle.subscribe(({ remaining }) => log.push(`shown ${remaining}`));
  clock.advance(5000);
  handle.setDate(handle.date + 60_000);
  expect(handle.remaining).toBe(61_700);
  handle.resume();
  clock.advance(0);
  expect(log.slice(2)).toEqual(['shown 2000', 'shown 62000', 'shown 62000', '62000@6300']);
});

test.each(['pause', 'stop'])(
  'the store follows a setDate() that comes just before %s()',
  (control) => {
    const handle = countdown(idle, START_DATE + 3000);
    handle.setDate(START_DATE + 8000);
    handle[control]();
    expect(handle.getSnapshot().remaining).toBe(8000);
  },
);

test.each([
  ['a date', START_DATE + 1000],
  ['a duration', { duration: 1000 }],
])('start() does nothing once %s has run out, also from the callback', (_, end) => {
  const handle = countdown((tick) => (record(tick), handle.start()), end);
  clock.runAll();
  handle.start();
  handle.stop();
  clock.runAll();
  expect([log, handle.state]).toEqual([['1000@0', '0@1000'], 'finished']);
});

test.each([
  ['that has not started', () => {}],
  ['that was stopped', (handle) => (handle.start(), clock.advance(5000), handle.stop())],
])('setDate() changes the length of a duration %s, and does not start it', (_, prepare) => {
  const handle = countdown(() => {}, { duration: 60_000 }, { autostart: false });
  prepare(handle);
  handle.setDate(handle.date + 60_000);
  clock.advance(100_000);
  handle.start();
  expect(handle.remaining).toBe(120_000);
});
