import { createNoiseTest } from './coarse-clock.js';
import { isDateFaked } from './fake-timers.js';

export interface GlobalClock {
  now(): number;
  wallNow(): number;
  isClockNoise(difference: number): boolean;
}

/**
 * The global clocks as they are now. A fake clock that is turned on later does not move them, so a
 * real timer that is pending during a test stays real. A `Date` that is already faked counts for as
 * long as it is there.
 */
export function globalClock(): GlobalClock {
  const monotonic = performance;
  const ownDate = Date;
  let realDate = Date;
  const now = (): number => monotonic.now();

  function wallNow(): number {
    if (Date === ownDate) return Date.now();
    if (Date !== realDate && !isDateFaked()) realDate = Date;
    return realDate.now();
  }

  return { now, wallNow, isClockNoise: createNoiseTest(now) };
}
