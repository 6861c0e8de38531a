import { hasMethods, mustBe } from '../../arguments.js';
import type { DateInput } from '../../dates.js';

/** Describes one tick of an interval. All times are in milliseconds. */
export interface Tick {
  /** How many ticks have run, including this one. The first tick has count 1. */
  readonly count: number;
  /** When the tick was due, on the `performance.now()` clock. */
  readonly due: number;
  /**
   * When the tick was due, in milliseconds since the epoch. On a schedule of dates, this is exactly
   * the date that the schedule gave, however late the tick runs.
   */
  readonly date: number;
  /**
   * How long after it was due the tick ran.
   *
   * On a schedule of dates, this is measured by the system clock, so it includes time that the
   * computer was asleep. `due` is then `performance.now()` minus this value.
   */
  readonly lateness: number;
  /** How many later ticks were also due by then, and were merged into this one. */
  readonly missed: number;
}

/**
 * A schedule that gives the date of each tick. croner's `Cron` has this shape, and `aligned`
 * returns one.
 *
 * - If the computer sleeps through some dates, or its clock is set past them, they are missed
 *   ticks.
 * - If the clock is set back to more than 10 seconds before the last tick, the interval continues
 *   from the new time, so dates can repeat. Otherwise it keeps waiting for its next date. The
 *   start, and the end of a pause that left out dates, count like a tick here.
 * - Dates that pass during a pause are left out, and do not count as missed. A date that passed
 *   before `pause()` still gets its tick after `resume()`.
 * - In delay mode, the next date is the first one after the run has ended.
 * - If `nextRun` throws, returns an invalid date, or returns dates that do not advance, the
 *   interval finishes and the error goes to `onError`.
 */
export interface DateSchedule {
  /** Returns the first date that is later than `after`, or `null` if there are no more. */
  nextRun(after: Date): Date | null;
}

/** A `DateSchedule` whose `nextRun` may return any kind of date that the library accepts. */
export interface DateInputSchedule {
  /** Returns the first date that is later than `after`, or `null` if there are no more. */
  nextRun(after: Date): DateInput | null;
}

/**
 * Says when an interval ticks. It is one of these:
 *
 * - a number, which is a fixed period in milliseconds
 * - an iterable of delays, such as an array, a generator or a `backoff`
 * - an object with a `nextRun` method that returns dates, such as `aligned(60_000)`
 * - a function, possibly async, that gets the latest tick and returns the next delay. Before the
 *   first tick it gets a tick whose `count` is 0. It returns `undefined` or `null` to finish.
 *
 * A period that is negative or `NaN` throws a `RangeError`. If a schedule throws, rejects, or gives
 * a delay that is not a number of 0 or more, the interval finishes and the error goes to `onError`.
 *
 * An iterable is iterated again when the interval restarts. An array then starts from its first
 * delay, but a generator object continues where it was. `clear()` and `setSchedule()` close a
 * generator, so its `finally` block runs.
 *
 * A function is normally called after the callback. If a tick is late by 50 ms, or by its whole
 * wait, the function is called before the callback, to count the missed ticks. For an async
 * function, they are counted as if its last delay were a fixed period. The time that an async
 * function takes is part of the wait in rate mode, and comes before the wait in delay mode.
 */
export type Schedule =
  | number
  | Iterable<number>
  | DateSchedule
  | DateInputSchedule
  | ((tick: Tick) => number | null | undefined | PromiseLike<number | null | undefined>);

function isIterable(schedule: unknown): boolean {
  return typeof schedule === 'object' && hasMethods(schedule, Symbol.iterator);
}

/** Whether the value is a schedule of dates. An iterable counts as delays, even with `nextRun`. */
export function isDateSchedule(schedule: unknown): schedule is DateInputSchedule {
  return typeof schedule === 'object' && !isIterable(schedule) && hasMethods(schedule, 'nextRun');
}

/** Throws an error that names the argument, unless it is a `Schedule`. */
export function checkSchedule(caller: string, schedule: unknown): void {
  if (typeof schedule === 'number') {
    if (!(schedule >= 0)) throw new RangeError(mustBe(caller, 'schedule', '0 or more', schedule));
  } else if (typeof schedule !== 'function' && !isIterable(schedule) && !isDateSchedule(schedule)) {
    throw new TypeError(
      mustBe(
        caller,
        'schedule',
        'a number, an iterable of delays, a function or an object with nextRun',
        schedule,
      ),
    );
  }
}
