import { afterEach, expect, test, vi } from 'vitest';
import { browserClock } from './browser-clock.js';

afterEach(() => vi.unstubAllGlobals());

// A longer wait keeps the order on Firefox's clock. Elsewhere it would only make ticks late.
test.each([
  ['Firefox/140.0', [100, 100, 100]],
  ['Chrome/140.0 Safari/537.36', [100, 99, 98]],
  ['Version/18.0 Safari/605.1.15', [100, 99, 98]],
])('in %s, equal intervals that tick 2 ms apart wait %j ms', (userAgent, expected) => {
  let now = 0;
  vi.stubGlobal('navigator', { userAgent });
  vi.stubGlobal('performance', { now: () => now });
  const waits = [];
  const clock = browserClock({ setInterval: (_, wait) => waits.push(wait) });
  for (; now <= 4; now += 2)
    clock.set({ backend: {}, deadline: 100, period: 100 }, now, () => {}, true);
  expect(waits).toEqual(expected);
});
