/**
 * A source of time that you can pass as the `clock` option. `createVirtualClock` in
 * `wakeful-timers/testing` creates one for tests.
 */
export interface Clock {
  /** Returns a time in milliseconds that never goes backwards, like `performance.now()`. */
  now(): number;
  /** Returns the milliseconds since the epoch, like `Date.now()`. */
  wallNow(): number;
  /**
   * Calls `callback` in a later task, after `delay` milliseconds. Returns a function that cancels
   * the call.
   */
  wait(callback: () => void, delay: number): () => void;
  /**
   * Calls `listener` whenever `wallNow()` jumps, and returns a function that unsubscribes. If you
   * leave this method out, timers that wait for a date check `wallNow()` every second.
   */
  onWallJump?(listener: () => void): () => void;
}
