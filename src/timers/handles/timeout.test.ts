import { getEventListeners } from 'node:events';
import { describe, expect, test } from 'vitest';
import { clock, fail, log, note, useVirtualClock } from '../../../test/fixtures/clock.js';
import { timeout } from '../../index.js';

useVirtualClock();

test('reschedule() moves it earlier or later, and arms it again after firing', () => {
  const handle = timeout(note('fired'), 100);
  handle.reschedule(10);
  clock.advance(5);
  handle.reschedule(50);
  clock.runAll();
  expect([handle.state, handle.remaining]).toEqual(['finished', 0]);
  handle.reschedule();
  clock.runAll();
  expect(log).toEqual(['fired@55', 'fired@105']);
});

test('pause() keeps the remainder', () => {
  const handle = timeout(note('fired'), 100);
  clock.advance(30);
  handle.pause();
  clock.advance(1000);
  expect([handle.state, handle.remaining]).toEqual(['paused', 70]);
  handle.resume();
  clock.runAll();
  expect(log).toEqual(['fired@1100']);
});

test('clear() and using are final', () => {
  let escaped;
  {
    using handle = timeout(note('fired'), 10);
    escaped = handle;
  }
  escaped.reschedule(5);
  escaped.resume();
  clock.runAll();
  expect([log, escaped.state]).toEqual([[], 'cleared']);
});

test('a signal clears it, and is listened to only while it is active', () => {
  const controller = new AbortController();
  const { signal } = controller;
  const listeners = () => getEventListeners(signal, 'abort').length;
  const handle = timeout(note('fired'), 10, { signal });
  expect(listeners()).toBe(1);
  clock.runAll();
  expect(listeners()).toBe(0);
  handle.reschedule();
  controller.abort();
  const late = timeout(note('late'), 10, { signal });
  clock.runAll();
  expect([log, handle.state, late.state, listeners()]).toEqual([
    ['fired@10'],
    'cleared',
    'cleared',
    0,
  ]);
});

test('bad arguments are named', () => {
  expect(() => timeout('code', 1)).toThrow('callback must be a function');
  expect(() => timeout(() => {}, 1, { signal: {} })).toThrow('options.signal');
  expect(() => timeout(() => {}, 1, { sleepGuard: { maxLag: -1 } })).toThrow(
    'options.sleepGuard.maxLag',
  );
});

describe('the sleep guard', () => {
  test('lets a timeout fire that is late by no more than maxLag', () => {
    timeout(note('fired'), 100, { sleepGuard: {} });
    clock.sleep(1000);
    clock.runAll();
    expect(log).toEqual(['fired@100']);
  });

  test('waits again after each sleep, for as long as the function says', () => {
    const wait = (delay, lag) => (log.push(`${delay} late by ${lag}`), 5000);
    timeout(note('fired'), 100, { sleepGuard: { maxLag: 50, wait } });
    clock.sleep(60);
    clock.advance(200);
    clock.sleep(70);
    clock.runAll();
    expect(log).toEqual(['100 late by 60', '100 late by 70', 'fired@10100']);
  });

  test('does not take a pause for a sleep', () => {
    const handle = timeout(note('fired'), 100, { sleepGuard: { maxLag: 0 } });
    handle.pause();
    clock.advance(5000);
    handle.resume();
    clock.runAll();
    expect(log).toEqual(['fired@5100']);
  });

  test('keeps the timeout when the function throws', () => {
    timeout(note('fired'), 100, { sleepGuard: { wait: () => fail() } });
    clock.sleep(5000);
    expect(() => clock.runAll()).toThrow('boom');
    expect(log).toEqual(['fired@200']);
  });
});

test.each([
  ['reschedule', ['fired@5020']],
  ['clear', []],
])("%s() inside the sleep guard's function wins over its result", (control, expected) => {
  const wait = () => (handle[control](20), 7);
  const handle = timeout(note('fired'), 1000, { sleepGuard: { wait } });
  clock.stall(5000);
  clock.runAll();
  expect(log).toEqual(expected);
});
