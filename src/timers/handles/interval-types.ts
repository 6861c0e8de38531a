import type { Schedule, Tick } from '../schedules/schedule.js';
import type { Handle, TimerState } from './handle.js';

/** Options for `interval`. */
export interface IntervalOptions {
  /**
   * Where each wait is counted from. With `'rate'` (the default) it is counted from when the last
   * tick was due, so the interval never drifts. With `'delay'` it is counted from when the last run
   * ended, so async runs never overlap.
   */
  mode?: 'rate' | 'delay';
  /**
   * What happens in rate mode when several ticks are overdue. `'skip'` (the default) merges them
   * into one tick. `'burst'` runs them one after another.
   */
  missed?: 'skip' | 'burst';
  /** The most ticks in one burst. The last of them merges any that are left. Default: 100. */
  maxBurst?: number;
  /** Adds a tick at the start. Like every tick, it runs asynchronously. */
  immediate?: boolean;
  /** Set this to `false` to keep the interval idle until you call `start()`. */
  autostart?: boolean;
  /** Aborting this signal clears the interval. */
  signal?: AbortSignal;
  /**
   * Receives whatever the callback, a subscriber or the schedule throws or rejects with. Without
   * this option, those errors are reported as uncaught.
   */
  onError?: (error: unknown) => void;
}

/** The state of an interval as an immutable value. Each tick and change of state makes a new one. */
export interface IntervalSnapshot {
  /** The state of the interval. */
  readonly state: TimerState;
  /** The number of ticks since the start. */
  readonly count: number;
  /** The latest tick, or `undefined` before the first. */
  readonly tick: Tick | undefined;
}

/** How punctual an interval has been since it started. All values are 0 before the first tick. */
export interface IntervalStatistics {
  /** The number of ticks that have run. */
  readonly count: number;
  /** The number of ticks that were merged into others. */
  readonly missed: number;
  /** The smallest lateness of any tick, in milliseconds. */
  readonly minLateness: number;
  /** The largest lateness of any tick, in milliseconds. */
  readonly maxLateness: number;
  /** The average lateness of the ticks, in milliseconds. */
  readonly meanLateness: number;
}

/**
 * The handle that `interval` returns. You can also read its ticks with `for await`. The loop starts
 * an idle interval, and leaving the loop stops the interval.
 */
export interface IntervalHandle extends Handle, AsyncIterable<Tick> {
  /** The milliseconds until the next tick, or 0 if no tick is planned. */
  readonly remaining: number;
  /** How many ticks have run since the start, and how late they were. */
  readonly statistics: IntervalStatistics;
  /** Starts an idle or finished interval from the beginning, or resumes a paused one. */
  start(): void;
  /** Stops the interval. Unlike after `clear()`, you can start it again. */
  stop(): void;
  /**
   * Takes the count, the statistics and the schedule back to the beginning. A finished interval
   * runs again. An idle or paused interval keeps its state.
   */
  reset(): void;
  /**
   * Moves the next tick to `delay` milliseconds from now. Later ticks follow the schedule from
   * there. Without an argument, the current wait starts again, and a schedule of dates is left as
   * it is. This method also starts an interval that is idle or finished.
   */
  reschedule(delay?: number): void;
  /** Replaces the schedule. The time that has already been waited counts toward its first delay. */
  setSchedule(schedule: Schedule): void;
  /**
   * Calls `listener` now, and again with each new snapshot. Returns a function that unsubscribes.
   * You can pass this function around without binding it.
   */
  readonly subscribe: (listener: (snapshot: IntervalSnapshot) => void) => () => void;
  /** Returns the current snapshot. You can pass this function around without binding it. */
  readonly getSnapshot: () => IntervalSnapshot;
}
