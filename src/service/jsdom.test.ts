// @vitest-environment jsdom
import { expect, test, vi } from 'vitest';
import { nextTick, setImmediate, setTimeout, sleep, status } from '../index.js';

test('in jsdom, timers and tasks work unmocked, and then under fake timers', async () => {
  const warn = vi.spyOn(console, 'warn');
  await Promise.all([sleep(1), new Promise(nextTick), new Promise(setImmediate)]);
  expect(status().backend).toBe('native');
  expect(warn).not.toHaveBeenCalled();

  vi.useFakeTimers();
  const callback = vi.fn();
  setTimeout(callback, 1000);
  setImmediate(callback);
  vi.advanceTimersByTime(1000);
  vi.useRealTimers();
  expect(callback).toHaveBeenCalledTimes(2);
});
