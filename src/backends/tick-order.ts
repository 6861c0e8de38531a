import type { Timer } from './backend.js';

/** The periods that are remembered. Forgetting them puts one round of ticks at risk, at most. */
const MOST_PERIODS = 100;

/**
 * Keeps intervals of one period in their order. Host timers take whole milliseconds, so rounding
 * could give an interval a shorter wait than the one that ticked just before it, and let it overtake.
 * The returned function lengthens such a wait, until it is as long or ends clearly later.
 */
export function createTickOrder(): (timer: Timer, now: number, wait: number) => number {
  const latest = new Map<number, { deadline: number; now: number; wait: number }>();
  return ({ deadline, period }, now, wait) => {
    const ahead = latest.get(period);
    if (ahead && ahead.deadline <= deadline) {
      const gap = Math.max(Math.floor(now - ahead.now) - 1, 0);
      wait = Math.max(wait, ahead.wait - gap);
    }
    if (latest.size > MOST_PERIODS) latest.clear();
    latest.set(period, { deadline, now, wait });
    return wait;
  };
}
