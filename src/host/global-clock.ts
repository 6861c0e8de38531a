import { createNoiseTest } from './coarse-clock.js';
import { fakeTimeOf } from './fake-timers.js';

export interface GlobalClock {
  now(): number;
  wallNow(): number;
  isClockNoise(difference: number): boolean;
}

/**
 * The global clocks. A fake clock that is turned on later does not move them, so a real timer that
 * is pending during a test still fires. A `Date` that is faked alone counts only while it is there.
 */
export function globalClock(): GlobalClock {
  const monotonic = performance;
  const wall = Date;
  const now = (): number => monotonic.now();
  return {
    now,
    wallNow: () => (fakeTimeOf(setTimeout) ? wall : Date).now(),
    isClockNoise: createNoiseTest(now),
  };
}
