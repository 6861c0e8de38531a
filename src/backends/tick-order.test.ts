import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createTickOrder } from './tick-order.js';

const time = (max) => fc.double({ min: 0, max, noNaN: true });

test('of two intervals with one period, the later gets as long a wait, or one that ends 1 ms later', () => {
  fc.assert(
    fc.property(time(19), time(5), time(10), time(2), (readAt, pause, gap, lag) => {
      const firstAt = readAt + pause;
      const secondAt = firstAt + gap;
      const order = createTickOrder(() => firstAt, 1);
      const ask = (deadline, now) =>
        order.lengthen({ deadline, period: 20 }, now, Math.max(Math.ceil(deadline - now), 0));
      const first = ask(20, readAt);
      order.record({ deadline: 20, period: 20 }, first);
      const second = ask(20 + lag, secondAt);
      expect(second >= first || gap + second >= first + 1 - 1e-9).toBe(true);
      expect(secondAt + second).toBeLessThan(Math.max(20 + lag, 20 + pause, secondAt) + 3 + 1e-9);
    }),
    { seed: 3, numRuns: 2000 },
  );
});

test('an earlier deadline, and another period, keep their own waits', () => {
  const order = createTickOrder(() => 0, 1);
  order.record({ deadline: 20, period: 20 }, 20);
  expect(order.lengthen({ deadline: 30, period: 5 }, 0, 5)).toBe(5);
  expect(order.lengthen({ deadline: 10, period: 20 }, 0, 10)).toBe(10);
});

test('however many periods there are, the one that has just ticked is remembered', () => {
  const order = createTickOrder(() => 0, 1);
  for (let other = 100; other < 500; other += 3) {
    order.record({ deadline: 20, period: 20 }, 20);
    for (const period of [other, other + 1, other + 2]) {
      order.record({ deadline: period, period }, period);
    }
    expect(order.lengthen({ deadline: 20, period: 20 }, 0, 19)).toBe(20);
  }
});
