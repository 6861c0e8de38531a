import { expect, test } from 'vitest';
import { clock, log, note, useVirtualClock } from '../clock.fixture.js';
import { group, interval, timeout } from '../index.js';

useVirtualClock();

test('a group pauses, resumes and clears its members, through nested groups', () => {
  const outer = group();
  outer.add(timeout(note('once'), 15));
  const inner = outer.add(group());
  inner.add(interval(note('tick'), 10));
  clock.advance(5);
  outer.pause();
  clock.advance(100);
  outer.resume();
  clock.advance(10);
  outer.clear();
  clock.runAll();
  expect([log, inner.state]).toEqual([['tick@110', 'once@115'], 'cleared']);
});

test('a finished member is not kept, and joins again when it is restarted', () => {
  const members = group();
  const handle = members.add(timeout(() => {}, 5));
  clock.runAll();
  expect(members.size).toBe(0);
  members.pause();
  handle.reschedule();
  expect([members.size, handle.state]).toEqual([1, 'paused']);
});

test('a member added to a cleared group is cleared; a deleted one is left alone', () => {
  const members = group();
  members.delete(members.add(timeout(note('free'), 5)));
  members.clear();
  members.add(timeout(note('late'), 5));
  clock.runAll();
  expect(log).toEqual(['free@5']);
});

test('an id, or a group that would contain itself, is refused', () => {
  const outer = group();
  expect(() => outer.add(5)).toThrow('member must be a handle');
  expect(() => outer.add(group()).add(outer)).toThrow('must not contain this group');
});
