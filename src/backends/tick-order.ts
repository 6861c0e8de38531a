import type { Timer } from './backend.js';

/** How many periods are remembered. The one that has gone longest without a tick is forgotten. */
const MOST_PERIODS = 100;

/**
 * Keeps intervals of one period in their order. Host timers take whole milliseconds, so rounding
 * could give an interval a shorter wait than the one that ticked just before it, and let it overtake.
 */
export interface TickOrder {
  /** Lengthens such a wait, until it is as long as the one ahead of it or ends clearly later. */
  lengthen(timer: Timer, now: number, wait: number): number;
  /**
   * Call this after the host timer has been set. The thread can be held up at any moment, so an
   * earlier reading of the clock would not tell when the wait began.
   */
  record(timer: Timer, wait: number): void;
}

/** Two host timers can begin up to `rounding` milliseconds closer together than `clock` shows. */
export function createTickOrder(clock: () => number, rounding: number): TickOrder {
  const latest = new Map<number, { deadline: number; begunBy: number; wait: number }>();
  return {
    lengthen({ deadline, period }, now, wait) {
      const ahead = latest.get(period);
      if (!ahead || ahead.deadline > deadline) return wait;
      const gap = Math.max(Math.floor(now - ahead.begunBy) - rounding, 0);
      return Math.max(wait, ahead.wait - gap);
    },
    record({ deadline, period }, wait) {
      latest.delete(period);
      if (latest.size >= MOST_PERIODS) latest.delete(latest.keys().next().value as number);
      latest.set(period, { deadline, begunBy: clock(), wait });
    },
  };
}
