import { expect, test } from 'vitest';
import {
  clock,
  fail,
  log,
  note,
  START_DATE,
  uncaught,
  useVirtualClock,
} from '../../../test/fixtures/clock.js';
import { countdown, group } from '../../index.js';

useVirtualClock();

const record = ({ remaining }) => note(remaining)();

test('it gives the time left, rounded up, at the start and at each change', () => {
  const handle = countdown(record, new Date(START_DATE + 2500));
  expect([log, handle.remaining]).toEqual([[], 2500]);
  clock.runAll();
  expect(log).toEqual(['3000@0', '2000@500', '1000@1500', '0@2500']);
  expect([handle.state, handle.remaining]).toEqual(['finished', 0]);
});

test.each(['sleep', 'stall'])('after a %s it gives the present value, once', (gap) => {
  countdown(record, START_DATE + 10_000);
  clock.advance(0);
  clock[gap](7500);
  clock.advance(0);
  clock[gap](60_000);
  clock.runAll();
  expect(log.map((line) => parseInt(line))).toEqual([10_000, 3000, 0]);
});

test('a past date gives 0 once, in a later task', () => {
  const handle = countdown(record, 0);
  expect([log, handle.state]).toEqual([[], 'running']);
  clock.runAll();
  handle.setDate(START_DATE - 5);
  clock.runAll();
  expect([log, handle.state]).toEqual([['0@0'], 'finished']);
});

test("clockOffset puts the date on the server's clock", () => {
  const handle = countdown(record, START_DATE + 10_000, { clockOffset: 4000, step: 5000 });
  clock.runAll();
  handle.setDate(START_DATE + 11_000);
  clock.runAll();
  expect(log).toEqual(['10000@0', '5000@1000', '0@6000', '5000@6000', '0@7000']);
});

test('a clock that is set back raises the value', () => {
  countdown(record, START_DATE + 1000);
  clock.advance(500);
  clock.setDate(START_DATE - 1000);
  clock.runAll();
  expect(log).toEqual(['1000@0', '2000@500', '1000@1500', '0@2500']);
});

test('a step with a fraction gives each value once', () => {
  countdown(({ remaining }) => log.push(Math.round(remaining * 0.06)), START_DATE + 1000, {
    step: 1000 / 60,
  });
  clock.runAll();
  expect(log).toEqual(Array.from({ length: 61 }, (_, index) => 60 - index));
});

test("a group's pause keeps the time left, and stop() does not", () => {
  const members = group();
  const handle = members.add(countdown(record, START_DATE + 3000));
  clock.advance(400);
  members.pause();
  clock.advance(5000);
  handle.pause();
  expect(handle.remaining).toBe(2600);
  members.resume();
  clock.advance(600);
  handle.stop();
  clock.advance(1500);
  handle.start();
  clock.runAll();
  expect(log).toEqual(['3000@0', '2000@6000', '1000@7500', '0@8000']);
});

test('setDate() works from the callback, and in a pause', () => {
  const handle = countdown((tick) => {
    record(tick);
    if (log.length === 2) handle.setDate(clock.wallNow() + 1200);
  }, START_DATE + 1000);
  clock.advance(1100);
  handle.pause();
  clock.advance(900);
  handle.setDate(clock.wallNow() + 300);
  clock.advance(1000);
  handle.resume();
  clock.runAll();
  expect(log).toEqual(['1000@0', '0@1000', '2000@1000', '1000@3000', '0@3300']);
});

test('it is a store, also while idle, and a throw does not end it', () => {
  const handle = countdown(() => fail(), START_DATE + 500, { autostart: false });
  const { subscribe, getSnapshot } = handle;
  subscribe(({ state, remaining }) => note(`${state} ${remaining}`)());
  expect(getSnapshot()).toBe(getSnapshot());
  handle.setDate(START_DATE + 1500);
  handle.start();
  clock.runAll();
  expect(log).toEqual([
    'idle 1000@0',
    'idle 2000@0',
    'running 2000@0',
    'running 1000@500',
    'finished 0@1500',
  ]);
  expect(uncaught).toHaveLength(3);
});

test('a signal clears it', () => {
  const controller = new AbortController();
  const handle = countdown(record, START_DATE + 5000, { signal: controller.signal });
  controller.abort();
  handle.start();
  handle.setDate(START_DATE + 9000);
  clock.runAll();
  expect([log, handle.state, handle.remaining]).toEqual([[], 'cleared', 0]);
});

test.each([
  [[5, 0], 'callback must be'],
  [[record, 'soon'], 'date must be'],
  [[record, new Date(NaN)], 'date must be'],
  [[record, Infinity], 'date must be finite'],
  [[record, 0, { step: 0 }], 'options.step must be'],
  [[record, 0, { clockOffset: NaN }], 'options.clockOffset must be'],
  [[record, 0, { every: 1 }], 'options.every is unknown'],
])('%j is refused by name', (args, message) => {
  expect(() => countdown(...args)).toThrow(message);
});

test('a date that is moved closer shows at once, not at the next step', () => {
  const handle = countdown(record, START_DATE + 60_000, { step: 10_000 });
  clock.advance(100);
  handle.setDate(START_DATE + 5000);
  clock.runAll();
  expect(log).toEqual(['60000@0', '10000@100', '0@5000']);
});

test('a finished one has nothing left, even if the clock is set back', () => {
  const handle = countdown(record, START_DATE + 1000);
  clock.runAll();
  clock.setDate(START_DATE);
  expect([handle.state, handle.remaining]).toEqual(['finished', 0]);
});
