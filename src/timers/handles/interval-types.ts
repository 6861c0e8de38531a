import type { Schedule, Tick } from '../schedules/schedule.js';
import type { Handle, TimerState } from './handle.js';

/** Options for `interval`. */
export interface IntervalOptions {
  /**
   * Where each wait is counted from. With `'rate'` (the default) it is counted from when the last
   * tick was due, so the interval never drifts. With `'delay'` it is counted from when the last run
   * ended, so async runs never overlap.
   *
   * A run is the work that a tick starts: the callback, any promise that it returns, and the body
   * of a `for await` loop. In delay mode, no method starts a wait during a run. For example, if you
   * call `stop()` and `start()` during a run, the wait still starts when that run ends.
   */
  mode?: 'rate' | 'delay';
  /**
   * What happens in rate mode when several ticks are overdue. `'skip'` (the default) merges them
   * into one tick. `'burst'` runs them one after another.
   *
   * A merged tick uses up the delays that it passed over, up to 10,000, or the dates, up to 1,000.
   * Beyond that, the schedule continues from the current time.
   */
  missed?: 'skip' | 'burst';
  /** The most ticks in one burst. The last of them merges any that are left. Default: 100. */
  maxBurst?: number;
  /**
   * Adds a tick at the start. Like every tick, it runs asynchronously.
   *
   * The added tick uses up none of the schedule's delays, so a schedule function is first called
   * with `count` 1.
   *
   * Every start from the beginning adds the tick, including `reset()`, and `reschedule()` on an
   * idle or finished interval. To prevent endless ticks, those two add none during a run, or while
   * subscribers are being called for a tick. In delay mode, `start()` adds none at those times
   * either.
   */
  immediate?: boolean;
  /** Set this to `false` to keep the interval idle until you call `start()`. */
  autostart?: boolean;
  /**
   * Aborting this signal clears the interval.
   *
   * This also works while the interval is idle.
   */
  signal?: AbortSignal;
  /**
   * Receives whatever the callback, a subscriber or the schedule throws or rejects with. Without
   * this option, those errors are reported as uncaught.
   *
   * An error from the schedule finishes the interval. After any other error, it continues.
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
 *
 * - The loop ends when the interval stops, finishes or is cleared.
 * - In rate mode, a slow loop gets only the latest tick, and the others are added to its `missed`.
 * - A tick that came while the loop's body was busy still reaches the loop after `pause()` or
 *   `stop()`, but never after `clear()` or an abort.
 * - If you call the iterator's `next()` yourself, the run lasts until you call `next()` again or
 *   `return()`.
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
   *
   * A paused interval stays paused. On a schedule of dates, the moved tick replaces all the dates
   * until then. While the callback is executing, and in delay mode during the whole run, there is
   * no next tick to move yet. A call at that time adds a tick, and uses up none of the schedule's
   * delays.
   *
   * `delay` applies once. Until its tick has run, `reschedule()` starts that delay again. After
   * that, it uses the schedule's latest delay. If the schedule has not given a delay yet,
   * `reschedule()` does nothing, except in the callback of an `immediate` tick. There it makes the
   * first delay count from the call.
   */
  reschedule(delay?: number): void;
  /**
   * Replaces the schedule. The time that has already been waited counts toward its first delay.
   *
   * For example, if 30 ms have passed and the new delay is 50 ms, the next tick comes in 20 ms. If
   * more than the new delay has passed, it comes at once. A schedule of dates continues with its
   * first date after the call. The count and the state do not change.
   *
   * - A tick that is already due still runs, with `missed` 0. The rest of a burst is dropped, and
   *   so is a delay from `reschedule` that has not passed yet. Two ticks never run at one instant.
   * - The time waited counts from when the last tick was due, or the last of the ticks that it
   *   merged. If that tick was later than the new delay, the time counts from when it ran.
   * - After a start, a `reschedule`, or a run in delay mode, the time counts from then. Time spent
   *   paused does not count.
   */
  setSchedule(schedule: Schedule): void;
  /**
   * Calls `listener` now, and again with each new snapshot. Returns a function that unsubscribes.
   * You can pass this function around without binding it.
   *
   * For a tick, the listener is called after the callback has returned and the next tick has been
   * planned, so `remaining` is up to date. It sees the last tick of a schedule before the state
   * becomes `'finished'`.
   */
  readonly subscribe: (listener: (snapshot: IntervalSnapshot) => void) => () => void;
  /** Returns the current snapshot. You can pass this function around without binding it. */
  readonly getSnapshot: () => IntervalSnapshot;
}
