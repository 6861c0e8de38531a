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
