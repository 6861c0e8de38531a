import { expect, test, vi } from 'vitest';
import { backoff } from './backoff.js';

function take(delays, count = 7) {
  const taken = [];
  for (const delay of delays) if (taken.push(delay) === count) break;
  return taken;
}

test.each([
  ['exponential', {}, [1, 2, 4, 8, 16, 32, 64]],
  ['exponential', { factor: 3, maxAttempts: 3 }, [1, 3, 9]],
  ['fibonacci', {}, [1, 1, 2, 3, 5, 8, 13]],
  ['lucas', {}, [1, 3, 4, 7, 11, 18, 29]],
  ['arithmetic', {}, [1, 2, 3, 4, 5, 6, 7]],
  ['arithmetic', { step: 2 }, [1, 3, 5, 7, 9, 11, 13]],
  ['dayan', {}, [0, 2, 4, 8, 12, 18, 24]],
  ['exponential', { maxDelay: 5, maxAttempts: 5 }, [1, 2, 4, 5, 5]],
  ['exponential', { maxDelay: 4, atLimit: 'stop' }, [1, 2, 4]],
  ['exponential', { maxDelay: 5, atLimit: 'hold' }, [1, 2, 4, 5, 5, 5, 5]],
  ['fibonacci', { maxDelay: 2, atLimit: 'restart' }, [1, 1, 2, 1, 1, 2, 1]],
  ['lucas', { maxAttempts: 3, atLimit: 'restart' }, [1, 3, 4, 1, 3, 4, 1]],
  ['lucas', { maxAttempts: 3, atLimit: 'hold' }, [1, 3, 4, 4, 4, 4, 4]],
  ['lucas', { maxDelay: 0, atLimit: 'restart' }, [0, 0, 0, 0, 0, 0, 0]],
])('backoff.%s(%j) gives %j, each time it is read', (kind, options, expected) => {
  const delays = backoff[kind]({ unit: 1, ...options });
  expect([take(delays), take(delays)]).toEqual([expected, expected]);
});

test('jitter takes a random share off the capped delay', () => {
  vi.spyOn(Math, 'random').mockReturnValue(0.5);
  expect(take(backoff.exponential({ jitter: 0.5, maxDelay: 3000 }), 3)).toEqual([750, 1500, 2250]);
  vi.restoreAllMocks();
});

test('a sequence that overflows still holds at maxDelay', () => {
  expect(take(backoff.exponential({ maxDelay: 9 }), 2000).at(-1)).toBe(9);
});

test.each([
  { unit: 0 },
  { jitter: 2 },
  { factor: 0.5 },
  { maxAttempts: 1.5 },
  { atLimit: 'x' },
  { step: 1 },
])('backoff.exponential(%j) names the bad option', (options) => {
  expect(() => backoff.exponential(options)).toThrow(`options.${Object.keys(options)}`);
});
