import { createNoiseTest, spinUntil } from '../host/coarse-clock.js';
import { callHost, toHostDelay, type HostTimers } from '../host/timers.js';
import { markedTurn } from '../host/turn.js';
import type { BackendClock } from './backend.js';
import type { HostClock } from './host-backend.js';

/** Node counts whole milliseconds, on a clock that can lag by another, so it is early by up to this. */
const LONGEST_SPIN = 2;

/** The global clocks as they are now. They are kept, so that a later fake clock does not move them. */
export function globalClock(): BackendClock {
  const monotonic = performance;
  const wall = Date;
  const now = (): number => monotonic.now();
  return { now, wallNow: () => wall.now(), isClockNoise: createNoiseTest(now) };
}

/** These timer functions, on a clock that is known to move with them. */
export function simulatedClock(
  { setTimeout, clearTimeout }: HostTimers,
  now: () => number,
  wallNow: () => number,
): HostClock {
  return {
    now,
    wallNow,
    isSimulated: true,
    set: (wake, delay) => callHost(setTimeout, wake, toHostDelay(delay)),
    clear: (hostTimer) => callHost(clearTimeout, hostTimer as never),
  };
}

/**
 * These timer functions, on the global clocks. Whether the two agree shows when a timer fires: one
 * that is a little early is waited out, and one that is far too early is believed.
 */
export function hostClock(timers: HostTimers): HostClock {
  const time = globalClock();
  const { now, wallNow } = time;

  /** The time of one believed timer, which moves only when that timer fires. */
  function believe(setAt: number, delay: number): HostClock {
    const waited = toHostDelay(delay);
    // Rounding must not leave it just short of a deadline that it has reached.
    const reading = setAt + (delay - waited < 1 ? Math.max(delay, waited) : waited);
    return { ...simulatedClock(timers, () => reading, wallNow), reconcile: believe };
  }

  return {
    ...simulatedClock(timers, now, wallNow),
    ...time,
    isSimulated: false,
    keepsContext: true,
    reconcile(setAt, delay, turn) {
      const end = setAt + Math.min(delay, toHostDelay(delay));
      const earliness = end - now();
      if (turn === markedTurn()) {
        // No real timer fires in the turn that set it, so even lateness says nothing here.
        if (earliness <= 0 && earliness > -1) return undefined;
      } else {
        if (earliness <= 0) return undefined;
        if (earliness <= LONGEST_SPIN) spinUntil(now, end);
        if (now() >= end || time.isClockNoise?.(earliness)) return undefined;
      }
      return believe(setAt, delay);
    },
  };
}
