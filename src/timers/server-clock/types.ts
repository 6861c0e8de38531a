import type { CountdownHandle, CountdownOptions } from '../handles/countdown-types.js';
import type { TimerState } from '../handles/handle.js';

/** The options of `serverClock`. */
export interface ServerClockOptions {
  /** Stops the clock when the signal aborts, as `clear()` does. */
  signal?: AbortSignal;
  /**
   * Receives the error of each failed reading. By default a browser reports it as an uncaught error,
   * and a server prints one warning until a reading succeeds.
   */
  onError?: (error: unknown) => void;
}

/** A clock that follows a server's time. Its functions can be passed around without the object. */
export interface ServerClock extends Disposable {
  /**
   * Resolves after the first successful reading. It rejects only if the clock is cleared before
   * then, with an `AbortError`. Countdowns on such a clock never get a value. Reading this property
   * starts the clock.
   */
  readonly ready: Promise<void>;
  /**
   * How far off `now()` can be, in milliseconds. It is `Infinity` until the clock is ready.
   *
   * After a sleep or a change of the system clock, it includes the size of that jump until a
   * reading succeeds. If the system clock is set back during a sleep by exactly the length of that
   * sleep, the page sees no jump, and only the next hourly reading corrects the time.
   */
  readonly uncertainty: number;
  /**
   * Returns the server's time in milliseconds since the epoch, or the local time until the clock is
   * ready. Calling it starts the clock.
   *
   * A forward jump of the system clock counts as sleep until the server has answered.
   */
  readonly now: () => number;
  /**
   * Reads the server's time again, unless a reading is already in progress. The promise resolves to
   * `true` if the reading succeeds, and to `false` if it fails.
   */
  readonly sync: () => Promise<boolean>;
  /** Stops all requests and timers for good. `now()` keeps counting from the last reading. */
  readonly clear: () => void;
}

/** The options of a countdown that runs on a server's clock. */
export interface ServerCountdownOptions extends Omit<CountdownOptions, 'clockOffset'> {
  /** The clock that the date is on. With `undefined`, the countdown uses the local clock. */
  serverClock: ServerClock | undefined;
}

/** The state of a countdown on a server's clock, as an immutable value. */
export interface ServerCountdownSnapshot {
  /** The state of the countdown. */
  readonly state: TimerState;
  /** The milliseconds that are left, rounded up to the step, or `undefined` until the clock is ready. */
  readonly remaining: number | undefined;
}

/**
 * The handle of a countdown on a server's clock. It has no value until that clock is ready.
 *
 * A duration starts when the clock is ready. With `autostart: false`, the countdown does not start
 * the clock, and does not notify subscribers of readings until you call `start()`. Clearing a
 * countdown does not clear its clock.
 *
 * The methods work as usual while the clock asks the server about a sleep, and the time left is
 * corrected when it answers. After a sleep past the end, the countdown finishes only with that
 * answer, so a `pause()` before it leaves the countdown paused at 0.
 */
export interface ServerCountdownHandle extends Omit<
  CountdownHandle,
  'remaining' | 'date' | 'subscribe' | 'getSnapshot'
> {
  /** When the countdown ends, on the server's clock. For a duration, it is `undefined` until the clock is ready. */
  readonly date: number | undefined;
  /** The milliseconds that are left, not rounded, or `undefined` until the clock is ready. */
  readonly remaining: number | undefined;
  /** Calls `listener` now, and again with each new snapshot. Returns a function that unsubscribes. */
  readonly subscribe: (listener: (snapshot: ServerCountdownSnapshot) => void) => () => void;
  /** Returns the current snapshot. You can pass this function around without binding it. */
  readonly getSnapshot: () => ServerCountdownSnapshot;
}
