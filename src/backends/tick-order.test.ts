import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createTickOrder } from './tick-order.js';

const time = (max) => fc.double({ min: 0, max, noNaN: true });

test('of two intervals with one period, the later gets as long a wait, or one that ends 1 ms later', () => {
  fc.assert(
    fc.property(time(19), time(10), time(2), (firstAt, gap, lag) => {
      const keepOrder = createTickOrder();
      const ask = (deadline, now) =>
        keepOrder({ deadline, period: 20 }, now, Math.max(Math.ceil(deadline - now), 0));
      const [first, second] = [ask(20, firstAt), ask(20 + lag, firstAt + gap)];
      expect(second >= first || gap + second >= first + 1 - 1e-9).toBe(true);
      expect(firstAt + gap + second).toBeLessThan(Math.max(20 + lag, firstAt + gap) + 3 + 1e-9);
    }),
    { seed: 3, numRuns: 2000 },
  );
});

test('an earlier deadline, and another period, keep their own waits', () => {
  const keepOrder = createTickOrder();
  keepOrder({ deadline: 20, period: 20 }, 0, 20);
  expect(keepOrder({ deadline: 30, period: 5 }, 0, 5)).toBe(5);
  expect(keepOrder({ deadline: 10, period: 20 }, 0, 10)).toBe(10);
});
