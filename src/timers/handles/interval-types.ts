import type { Handle, TimerState } from './handle.js';
import type { Schedule, Tick } from '../schedules/schedule.js';

/** Options for `interval`. */
export interface IntervalOptions {
  /**
   * `'rate'` (default) counts each wait from the time the last tick was due, so nothing drifts.
   * `'delay'` counts it from when the last run settled, so async runs never overlap.
   */
  mode?: 'rate' | 'delay';
  /** After a stall in rate mode, `'skip'` (default) merges the overdue ticks; `'burst'` runs them. */
  missed?: 'skip' | 'burst';
  /** The most ticks in one burst. The last of them merges any that are left. Default: 100. */
  maxBurst?: number;
  /** Adds a tick at the start. It runs in a later task, like every other. */
  immediate?: boolean;
  /** With `false`, the interval is idle until `start()`. */
  autostart?: boolean;
  /** Clears the interval when it aborts. */
  signal?: AbortSignal;
  /** Takes the errors of the callback, the schedule and the subscribers. Default: uncaught. */
  onError?: (error: unknown) => void;
}

/** An interval as a value. The object is replaced at each tick and each change of state. */
export interface IntervalSnapshot {
  readonly state: TimerState;
  /** The number of ticks since the start. */
  readonly count: number;
  /** The latest tick. */
  readonly tick: Tick | undefined;
}

/** Figures since the start, all 0 before the first tick. Lateness is in milliseconds. */
export interface IntervalStatistics {
  readonly count: number;
  readonly missed: number;
  readonly minLateness: number;
  readonly maxLateness: number;
  readonly meanLateness: number;
}

/** What `interval` returns. `for await` starts it if it is idle; leaving the loop stops it. */
export interface IntervalHandle extends Handle, AsyncIterable<Tick> {
  /** Milliseconds until the next tick, or 0 when none is planned. */
  readonly remaining: number;
  readonly statistics: IntervalStatistics;
  /** Starts from the beginning if it is idle or finished, and resumes if it is paused. */
  start(): void;
  /** Makes it idle. Unlike after `clear()`, it can start again. */
  stop(): void;
  /** Takes the count, the statistics and the schedule back to the beginning. */
  reset(): void;
  /**
   * Moves the next tick to `delay` ms from now; the later ones follow from there. The default is
   * the length of the latest wait. It starts an interval that is idle or finished.
   */
  reschedule(delay?: number): void;
  /** Changes the schedule. Time already waited counts toward its first delay. */
  setSchedule(schedule: Schedule): void;
  /** Calls the listener now, and with each new snapshot. Works detached. */
  readonly subscribe: (listener: (snapshot: IntervalSnapshot) => void) => () => void;
  /** Works detached. */
  readonly getSnapshot: () => IntervalSnapshot;
}
