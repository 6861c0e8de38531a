import { beforeEach, expect, test } from 'vitest';
import { CLEARED, REPORT_CREDIT } from '../src/common/protocol.js';
import { createVirtualClock } from '../src/testing.js';
import { createScheduler } from './scheduler.js';

let clock, reports, send, waits;

beforeEach(() => {
  clock = createVirtualClock();
  reports = [];
  waits = [];
  const receive = createScheduler({
    ...clock,
    wait: (wake, delay, purpose) => clock.wait(() => (waits.push(purpose), wake()), delay),
    send: ([now, time, hasJumped]) => reports.push([now, Math.floor(time), hasJumped]),
  });
  send = ({ offset = 0, sentAt = -Infinity, ping = 0, wall = 0 }, ...entries) =>
    receive(new Float64Array([offset, sentAt, ping, wall, ...entries.flat()]));
});

const times = () => reports.map(([, time]) => time);

test('timers that fall due together share a report and a wake-up', () => {
  send({}, [3, 10, 0], [2, 10, 0], [1, 20, 0]);
  clock.runAll();
  expect([times(), waits]).toEqual([
    [10, 20],
    ['timeout', 'timeout'],
  ]);
});

test("deadlines are read on the broker's clock", () => {
  send({ offset: 7_200_000 }, [1, 7_200_050, 0]);
  clock.runAll();
  expect(reports).toEqual([[50, 7_200_050, false]]);
});

test('an offset that is too small gives way to the clock with which the batch left', () => {
  clock.advance(100);
  send({ offset: 5, sentAt: 130 }, [1, 140, 0]);
  clock.runAll();
  expect(reports).toEqual([[110, 140, false]]);
});

test('an entry replaces or clears what has its id, and only a ping is answered', () => {
  send({}, [1, 30, 0], [2, 20, 0]);
  send({}, [2, 0, CLEARED]);
  send({ ping: 1 }, [1, 5, 0]);
  clock.runAll();
  expect(times()).toEqual([0, 5]);
});

test('with nothing pending, nothing wakes', () => {
  send({}, [1, 10, 10]);
  send({}, [1, 0, CLEARED]);
  clock.advance(1000);
  expect(waits).toEqual([]);
});

test('an interval is re-armed on its grid, and missed ticks merge', () => {
  send({}, [1, 10, 10]);
  clock.stall(45);
  clock.advance(15);
  expect(times()).toEqual([45, 50, 60]);
});

test('a silent broker gets a bounded number of reports, and more after its next batch', () => {
  send({}, [1, 1, 1]);
  clock.advance(10_000);
  expect(reports).toHaveLength(REPORT_CREDIT);
  send({});
  expect(times().at(-1)).toBe(10_000);
});

test('it watches the wall clock in silence, and reports each jump once, within a second', () => {
  send({ wall: 1 }, [1, 1e9, 0]);
  clock.advance(60_000);
  clock.sleep(250);
  clock.advance(1500);
  expect([reports, new Set(waits)]).toEqual([[], new Set(['wall check'])]);
  clock.sleep(1);
  send({ wall: 1 });
  clock.advance(5000);
  clock.setDate(0);
  clock.advance(5000);
  expect(reports).toEqual([
    [61_500, 61_500, true],
    [67_500, 67_500, true],
  ]);
  send({});
  clock.sleep(5000);
  clock.advance(5000);
  expect(reports).toHaveLength(2);
});

test('watching the wall clock delays no deadline', () => {
  send({ wall: 1 }, [1, 300, 0], [2, 1500, 1500]);
  clock.advance(1500);
  expect([times(), waits]).toEqual([
    [300, 1500],
    ['timeout', 'wall check', 'tick'],
  ]);
});
