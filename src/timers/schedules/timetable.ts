import type { Progress } from './progress.js';
import type { Tick } from './schedule.js';

/** A wait for a date on the wall clock. */
export interface DateStep {
  date: number;
}

/** The end of a schedule. If it has an `error`, the schedule failed. */
export interface End {
  error?: unknown;
}

/** What comes next in a schedule: a delay in milliseconds, a date, or the end. */
export type Step = number | DateStep | End;

/** The ticks that fell due after a late tick, and before it ran. */
export interface Overdue {
  readonly missed: number;
  /** The time from when the late tick was due until the last of the missed ticks was due. */
  readonly span: number;
}

export const NONE_OVERDUE: Overdue = { missed: 0, span: 0 };

/**
 * Answers questions about a schedule, in the same way for delays and for dates.
 *
 * A question changes nothing: the caller says how far it has come, and decides what to do with the
 * answer. So the questions can be asked in any order, and a repeated question gets the same answer.
 * No method throws or rejects. A schedule that fails gives an `End` with the error.
 */
export interface Timetable {
  /** The time between any two ticks if that never changes, and otherwise 0. */
  readonly period: number;
  /** Whether the ticks are tied to the wall clock, so that waiting longer cannot move them. */
  readonly followsWallClock: boolean;
  /** What comes next? `tick` is the latest tick. */
  next(progress: Readonly<Progress>, tick: Tick): Step | Promise<Step>;
  /** What else is due, now that `tick` is about to run? */
  overdue(progress: Readonly<Progress>, tick: Tick, wallNow: number): Overdue;
  /** Releases the schedule, which will not be asked again. */
  close?(onError: (error: unknown) => void): void;
}
