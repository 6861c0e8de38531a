import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { clock, fail, log, note, useVirtualClock } from '../../../test/fixtures/clock.js';
import { sleep, withTimeout } from '../../index.js';

useVirtualClock();

test('sleep() resolves after the delay, and lets go of its signal', async () => {
  const { signal } = new AbortController();
  sleep(50, { signal }).then(note('awake'));
  await clock.runAllAsync();
  expect([log, getEventListeners(signal, 'abort')]).toEqual([['awake@50'], []]);
});

test.each([
  ['sleep', (signal) => sleep(50, { signal })],
  ['withTimeout', (signal) => withTimeout(new Promise(() => {}), 50, { signal })],
])("%s() rejects with the signal's reason, and leaves no timer", async (_, start) => {
  const controller = new AbortController();
  const promise = start(controller.signal);
  controller.abort('why');
  await expect(promise).rejects.toBe('why');
  await expect(start(controller.signal)).rejects.toBe('why');
  clock.runAll();
  expect(clock.now()).toBe(0);
});

test('withTimeout() follows work that settles in time, and leaves no timer', async () => {
  await expect(withTimeout(Promise.resolve(1), 50)).resolves.toBe(1);
  await expect(withTimeout(() => fail(), 50)).rejects.toThrow('boom');
  clock.runAll();
  expect(clock.now()).toBe(0);
});

test('withTimeout() rejects with a TimeoutError, and aborts the work with it', async () => {
  let given;
  const outcome = withTimeout((signal) => sleep(100, { signal: (given = signal) }), 50).catch(
    (error) => error,
  );
  await clock.runAllAsync();
  expect([(await outcome).name, clock.now()]).toEqual(['TimeoutError', 50]);
  expect(given.reason).toBe(await outcome);
});

test('bad arguments throw at the call', () => {
  expect(() => withTimeout(5, 5)).toThrow('work must be');
  expect(() => sleep(5, { signal: 5 })).toThrow('options.signal');
});
