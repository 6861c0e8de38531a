import { expect, test } from 'vitest';
import { clock, log, note, useVirtualClock } from '../../../test/fixtures/clock.js';
import { createTimers, group, interval, timeout } from '../../index.js';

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

test("resume() does nothing to a running group, and after the group's pause resumes every member", () => {
  const members = group();
  const handle = members.add(interval(() => {}, 10));
  handle.pause();
  members.resume();
  expect(handle.state).toBe('paused');
  members.pause();
  members.resume();
  expect(handle.state).toBe('running');
});

test('start() in a paused group leaves the member paused, and never shows it running', () => {
  const members = group();
  const handle = members.add(interval(note('tick'), 10));
  members.pause();
  handle.subscribe(({ state }) => log.push(state));
  handle.start();
  handle.stop();
  handle.start();
  clock.advance(50);
  members.resume();
  clock.advance(10);
  expect(log).toEqual(['paused', 'idle', 'paused', 'running', 'tick@60', 'running']);
});

test.each(['inward', 'outward'])('groups nest 30,000 deep, built %s', (direction) => {
  const groups = Array.from({ length: 30_000 }, group);
  const links = groups.slice(1).map((inner, index) => () => groups[index].add(inner));
  for (const link of direction === 'inward' ? links : links.reverse()) link();
  const handle = groups.at(-1).add(timeout(() => {}, 10));
  expect(() => groups.at(-1).add(groups[0])).toThrow('must not contain');
  for (const control of ['pause', 'resume', 'clear'])
    log.push((groups[0][control](), handle.state));
  expect(log).toEqual(['paused', 'running', 'cleared']);
});

test('a member that cannot resume holds up no other', () => {
  const timers = createTimers({ clock, maxTimers: 1 });
  const members = group();
  const handles = [timers.timeout(() => {}, 5), timeout(() => {}, 5)].map((each) =>
    members.add(each),
  );
  members.pause();
  timers.setTimeout(() => {}, 5);
  expect(() => members.resume()).toThrow('maxTimers');
  expect(() => members.add(members)).toThrow('must not contain');
  expect(handles.map(({ state }) => state)).toEqual(['paused', 'running']);
});

test('an idle or finished handle that is added to a cleared group is cleared', () => {
  const members = group();
  members.clear();
  const handles = [interval(() => {}, 10, { autostart: false }), timeout(() => {}, 1)];
  clock.runAll();
  expect(handles.map((handle) => members.add(handle).state)).toEqual(['cleared', 'cleared']);
});

test('pause() on a paused group reaches a member that was resumed alone, at any depth', () => {
  const outer = group();
  const handle = outer
    .add(group())
    .add(group())
    .add(timeout(() => {}, 100));
  for (let round = 0; round < 3; round++) {
    outer.pause();
    expect(handle.state).toBe('paused');
    handle.resume();
  }
});
