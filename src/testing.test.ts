import { expect, test } from 'vitest';
import { clock, fail, log, note, START_DATE, useVirtualClock } from '../test/fixtures/clock.js';
import { debounce, setInterval, setTimeout, setTimeoutAt, sleep } from './index.js';

useVirtualClock();

test('runNext() runs what is due at the earliest deadline', () => {
  for (const delay of [10, 10, 20]) setTimeout(note('fired'), delay);
  clock.runNext();
  expect(log).toEqual(['fired@10', 'fired@10']);
});

test('advanceAsync() lets promise chains set further timers', async () => {
  (async () => {
    for (;;) note('awake')(await sleep(10));
  })();
  await clock.advanceAsync(25);
  expect(log).toEqual(['awake@10', 'awake@20']);
});

test('sleep() moves the wall clock alone', () => {
  setTimeoutAt(note('date'), START_DATE + 1000);
  setTimeout(note('delay'), 1000);
  clock.sleep(5000);
  clock.advance(0);
  expect([log, clock.wallNow()]).toEqual([['date@0'], START_DATE + 5000]);
});

test("a callback's error comes out of advance(), after the rest have run", () => {
  setTimeout(() => fail(), 5);
  setTimeout(note('next'), 5);
  expect(() => clock.advance(10)).toThrow('boom');
  expect([log, clock.now()]).toEqual([['next@5'], 10]);
});

test('a runaway loop meets the limit, and a long advance does not', () => {
  setInterval(() => {}, 1);
  clock.advance(150_000);
  expect(() => clock.runAll()).toThrow('loopLimit');
  const again = () => setTimeout(again);
  again();
  expect(() => clock.advance(1)).toThrow('loopLimit');
});

test('uninstall() drops the timers of the test, and brings real time back', async () => {
  setTimeout(note('left over'), 1);
  clock.uninstall();
  await sleep(5);
  expect(log).toEqual([]);
});

test('time cannot be advanced by a negative or endless amount', () => {
  for (const ms of [-1, Infinity, '5']) expect(() => clock.advance(ms)).toThrow('ms must be');
});

test('runNext() goes to the next callback, not to a deadline that was postponed', () => {
  const save = debounce(note('saved'), 100);
  save();
  clock.advance(50);
  save();
  clock.runNext();
  expect(log).toEqual(['saved@150']);
});
