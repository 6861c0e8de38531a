import { beforeEach, expect, test } from 'vitest';
import { CLEARED, REPORT_CREDIT, REPORT_HORIZON, REPORT_IDS } from '../src/protocol.js';
import { createVirtualClock } from '../src/testing.js';
import { createScheduler } from './scheduler.js';

let clock, reports, send, wakeUps;

beforeEach(() => {
  clock = createVirtualClock();
  reports = [];
  wakeUps = 0;
  const wait = (wake, delay) => clock.wait(() => (wakeUps++, wake()), delay);
  const receive = createScheduler(clock.now, wait, (report) => reports.push(report));
  send = (offset, ...entries) => receive(new Float64Array([offset, ...entries.flat()]));
});

const due = () =>
  reports.filter((r) => r.length > REPORT_IDS).map((r) => `${r.slice(REPORT_IDS)}@${r[0]}`);

test('timers that fall due together share a report, in order of deadline and id', () => {
  send(0, [3, 10, 0], [2, 10, 0], [1, 20, 0]);
  clock.runAll();
  expect(due()).toEqual(['2,3@10', '1@20']);
  expect(wakeUps).toBe(2);
});

test("deadlines are read on the broker's clock", () => {
  send(7_200_000, [1, 7_200_050, 0]);
  clock.runAll();
  expect(due()).toEqual(['1@50']);
});

test('a batch gets a reply that tells the earliest deadline left', () => {
  send(0, [1, 30, 0], [2, 20, 0]);
  send(0, [2, 0, CLEARED]);
  send(0, [1, 5, 0]);
  expect(reports.map((report) => report[REPORT_HORIZON])).toEqual([20, 30, 5]);
});

test('with nothing pending, nothing wakes', () => {
  send(0, [1, 10, 10]);
  send(0, [1, 0, CLEARED]);
  clock.advance(1000);
  expect(wakeUps).toBe(0);
});

test('an interval is re-armed on its grid, and missed ticks merge', () => {
  send(0, [1, 10, 10]);
  clock.stall(45);
  clock.advance(15);
  expect(due()).toEqual(['1@45', '1@50', '1@60']);
});

test('a silent broker gets a bounded number of reports, and more after its next batch', () => {
  send(0, [1, 1, 1]);
  clock.advance(10_000);
  expect(reports).toHaveLength(REPORT_CREDIT);
  send(0);
  expect(due().at(-1)).toBe('1@10000');
});
