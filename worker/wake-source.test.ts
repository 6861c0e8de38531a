import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createVirtualClock } from '../src/testing.js';
import { createWakeSource } from './wake-source.js';

let clock, log, throttle;
const round = (ms) => Math.round(ms * 100) / 100;

// A worker's scope on the virtual clock. As in a browser, setTimeout drops the fraction.
beforeEach(() => {
  clock = createVirtualClock();
  log = [];
  throttle = 0;
  vi.stubGlobal('performance', { now: clock.now });
  vi.stubGlobal('setTimeout', (callback, delay) => {
    log.push(`timeout ${Math.trunc(delay)}`);
    return clock.wait(callback, Math.max(Math.trunc(delay), throttle));
  });
  vi.stubGlobal('clearTimeout', (cancel) => cancel());
  vi.stubGlobal('MessageChannel', function () {
    const port1 = {};
    return {
      port1,
      port2: { postMessage: () => (log.push('post'), clock.wait(() => port1.onmessage(), 0)) },
    };
  });
  vi.spyOn(Atomics, 'wait').mockImplementation((cell, index, value, ms) => {
    if (ms) log.push(`sleep ${round(ms)}`);
    clock.stall(ms);
  });
});
afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

/** Waits as the scheduler does, again after each early wake-up. Gives how long it took. */
function waitOut(wait, delay, purpose = 'timeout') {
  const start = clock.now();
  let cancel, end;
  const wake = () => {
    cancel?.();
    const rest = start + delay - clock.now();
    if (rest > 1e-6) cancel = wait(wake, rest, purpose);
    else end = clock.now();
  };
  log = [];
  wake();
  clock.runAll();
  return round(end - start);
}

function createProbed() {
  const wait = createWakeSource();
  waitOut(wait, 1);
  return wait;
}

test.each([
  [20, 'timeout', 20, ['timeout 19', 'sleep 0.25', 'sleep 0.75']],
  [20 + 1e-9, 'tick', 20, ['timeout 20']],
  [19.7, 'timeout', 19.7, ['timeout 19', 'sleep 0.7']],
  [19.05, 'timeout', 19.1, ['timeout 19', 'sleep 0.1']],
  [19.7, 'tick', 20, ['timeout 20']],
  [19.2, 'tick', 19.2, ['timeout 19', 'sleep 0.2']],
  [4, 'tick', 4, ['timeout 4']],
  [
    3.5,
    'tick',
    3.5,
    [...Array(3).fill(['post', 'sleep 0.25', 'sleep 0.75']).flat(), 'post', 'sleep 0.5'],
  ],
  [2 ** 31 + 99, 'tick', 2 ** 31 + 99, [`timeout ${2 ** 31 - 1}`, 'timeout 100']],
])('a wait of %d ms for a %s takes %d ms', (delay, purpose, elapsed, steps) => {
  expect([waitOut(createProbed(), delay, purpose), log]).toEqual([elapsed, steps]);
});

test('until a probe shows that timeouts are not throttled, it blocks in slices', () => {
  expect(waitOut(createWakeSource(), 20)).toBe(20);
  expect(log.filter((step) => step.startsWith('timeout'))).toEqual(['timeout 4', 'timeout 12']);
  expect(log.slice(0, 3)).toEqual(['timeout 4', 'post', 'sleep 2.25']);
});

test('after one throttled timeout it is on time again, and it goes back when the throttling ends', () => {
  const wait = createProbed();
  throttle = 1000;
  expect([waitOut(wait, 10), waitOut(wait, 10), waitOut(wait, 10)]).toEqual([1000, 10, 10]);
  expect([waitOut(wait, 5000), log[0]]).toEqual([5000, 'timeout 3800']);
  expect([waitOut(wait, 1000, 'wall check'), log]).toEqual([1000, ['timeout 1000']]);
  throttle = 0;
  waitOut(wait, 10);
  expect([waitOut(wait, 10, 'tick'), log]).toEqual([10, ['timeout 10']]);
});

test('a wait that is cancelled does not wake, and waits in one turn share a message', () => {
  const wait = createProbed();
  const wake = vi.fn();
  log = [];
  for (const delay of [1, 2, 50]) wait(wake, delay, 'timeout')();
  clock.runAll();
  expect([wake.mock.calls, log]).toEqual([[], ['post', 'timeout 49']]);
});

test('with no shared memory, a short timeout is set from a message, and so is not clamped', () => {
  vi.stubGlobal('WebAssembly', undefined);
  const wait = createProbed();
  expect([waitOut(wait, 1.5), log]).toEqual([2, ['post', 'timeout 2']]);
  expect([waitOut(wait, 10.5), log]).toEqual([11, ['timeout 10', 'post', 'timeout 1']]);
});
