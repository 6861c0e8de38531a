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
  /** How long after it was due the tick ran. */
  readonly lateness: number;
  /** How many later ticks were also due by then, and were merged into this one. */
  readonly missed: number;
}

/**
 * A schedule that gives the date of each tick. croner's `Cron` has this shape, and `aligned`
 * returns one.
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
