import { LONGEST_TIMEOUT } from '../protocol.js';
import { realm, type TimerFunctions } from './realm.js';

/** A source of time for a service. `wakeful-timers/testing` makes a virtual one. */
export interface Clock {
  /** Monotonic milliseconds, as from `performance.now()`. */
  now(): number;
  /** Milliseconds since the epoch, as from `Date.now()`. */
  wallNow(): number;
  /** Calls back in a later task, after `delay` ms. Returns a function that cancels the call. */
  wait(callback: () => void, delay: number): () => void;
  /**
   * Calls the listener when the wall clock jumps, and returns a function that stops that. Without
   * this method, timers set for a date look at the wall clock every second.
   */
  onWallJump?(listener: () => void): () => void;
}

// Looked up at each use, so that fake timers turned on after the import take effect.
function hostTimers(): TimerFunctions {
  return realm().nativeTimers ?? globalThis;
}

/** A native timeout, never our own replacement. A delay that would overflow ends early. */
export function hostWait(callback: () => void, delay: number): () => void {
  const { setTimeout, clearTimeout } = hostTimers();
  const id = setTimeout(callback, Math.min(Math.ceil(delay), LONGEST_TIMEOUT));
  return () => clearTimeout(id);
}

/** Sinon's fake clock, while its timers are on. Vitest and Jest use it too. */
export function fakeClock(): { performance?: Performance } | undefined {
  return (hostTimers().setTimeout as { clock?: object }).clock;
}

const hostClock: Clock = {
  // Some test set-ups fake the timers and leave `performance` real.
  now: () => (fakeClock()?.performance ?? performance).now(),
  wallNow: () => Date.now(),
  wait: hostWait,
};

/** The clock that a service runs on: the user's, or else the host's. */
export function clockOf(service: { clock?: Clock }): Clock {
  return service.clock ?? hostClock;
}
