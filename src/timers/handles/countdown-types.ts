import type { DateInput } from '../../dates.js';
import type { Handle, TimerState } from './handle.js';

/** Pass this in place of a date to count down a length of time, such as a pomodoro or a quiz. */
export interface CountdownDuration {
  /**
   * How long the countdown lasts, in milliseconds. The time counts from when it starts. A negative
   * duration counts as 0.
   */
  duration: number;
}

/** Options for `countdown`. */
export interface CountdownOptions {
  /**
   * The time left is rounded up to a multiple of this many milliseconds. It must be 1 or more.
   * Default: 1000.
   */
  step?: number;
  /**
   * How far the server's clock is ahead of the user's, in milliseconds: `serverTime - Date.now()`.
   * Use it when the date comes from the server. Default: 0.
   */
  clockOffset?: number;
  /** Set this to `false` to keep the countdown idle until you call `start()`. */
  autostart?: boolean;
  /** Aborting this signal clears the countdown. */
  signal?: AbortSignal;
  /**
   * Receives whatever the callback or a subscriber throws or rejects with. Without this option,
   * those errors are reported as uncaught.
   */
  onError?: (error: unknown) => void;
}

/** The value that a countdown passes to its callback. */
export interface CountdownTick {
  /** The milliseconds that are left, rounded up to the step. */
  readonly remaining: number;
}

/** The state of a countdown as an immutable value. Each change makes a new one. */
export interface CountdownSnapshot extends CountdownTick {
  /** The state of the countdown. */
  readonly state: TimerState;
}

/** The handle that `countdown` returns. A pause keeps the time that is left, and so moves the date. */
export interface CountdownHandle extends Handle {
  /** The milliseconds that are left, not rounded. It is 0 once the countdown has ended. */
  readonly remaining: number;
  /**
   * When the countdown reaches 0, in milliseconds since the epoch. While it is paused, or its
   * duration has not started, this is when it would reach 0 if it ran from now.
   */
  readonly date: number;
  /**
   * Starts an idle countdown, or resumes a paused one. It does nothing to a countdown that has
   * finished and whose date is past.
   */
  start(): void;
  /** Makes the countdown idle. A date stays where it is. A duration goes back to its full length. */
  stop(): void;
  /**
   * Runs the countdown for `duration` milliseconds from now, even if it is paused or finished.
   * Without an argument, the most recent duration is used. If the countdown has only ever had a
   * date, that is the same as calling `start()`.
   */
  restart(duration?: number): void;
  /**
   * Moves the date. A finished countdown runs again if the new date is in the future. A duration
   * that has not started stays idle, and only the time that is left changes.
   */
  setDate(date: DateInput): void;
  /**
   * Calls `listener` now, and again with each new snapshot. Returns a function that unsubscribes.
   * You can pass this function around without binding it.
   *
   * When the countdown reaches 0, the listener sees `'finished'` just before the callback is
   * called.
   */
  readonly subscribe: (listener: (snapshot: CountdownSnapshot) => void) => () => void;
  /** Returns the current snapshot. You can pass this function around without binding it. */
  readonly getSnapshot: () => CountdownSnapshot;
}
