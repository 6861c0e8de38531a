import { hasMethods } from '../../arguments.js';

/** One run of an interval. Times are milliseconds on the `performance.now()` clock. */
export interface Tick {
  /** Counts the ticks that ran, from 1. */
  readonly count: number;
  /** When it was due. */
  readonly due: number;
  /** How long after `due` it ran. */
  readonly lateness: number;
  /** How many later ticks had also fallen due, and were merged into this one. */
  readonly missed: number;
}

/** Dates on the wall clock. croner's `Cron` has this shape, and `aligned` makes one. */
export interface DateSchedule {
  /** The first date that is later than `after`, or `null` if there is none. */
  nextRun(after: Date): Date | null;
}

/**
 * The waits of an interval: a period, a list of delays, dates, or a function that gives the wait
 * after a tick. For the first wait the function gets a tick whose `count` is 0. It ends the series
 * by giving `undefined` or `null`.
 */
export type Schedule =
  | number
  | Iterable<number>
  | DateSchedule
  | ((tick: Tick) => number | null | undefined | PromiseLike<number | null | undefined>);

/** A wait for a delay or a date, or the end of the series. An end with an `error` is a failure. */
export type Step = number | DateStep | { error?: unknown };

export interface DateStep {
  date: number;
  /** If the wall clock is set back to before this, the date no longer holds. */
  earliest: number;
}

/** A schedule that is being followed. It never throws or rejects. */
export interface Timetable {
  /** The wait after this tick. Dates go on from the last one, or else from now. */
  next(tick: Tick, isFromNow: boolean): Step | Promise<Step>;
  /** Says that the wait which `next` last gave has ended in a tick. */
  ring?(): void;
  /** Passes over the due times within the tick's lateness. Tells how many, and how far they reach. */
  skip(tick: Tick): { missed: number; span: number };
  /** Says that the schedule will never be asked again. */
  close?(onError: (error: unknown) => void): void;
}

function isIterable(schedule: unknown): boolean {
  return typeof schedule === 'object' && hasMethods(schedule, Symbol.iterator);
}

export function isDateSchedule(schedule: unknown): schedule is DateSchedule {
  return typeof schedule === 'object' && !isIterable(schedule) && hasMethods(schedule, 'nextRun');
}

export function checkSchedule(schedule: unknown): void {
  if (typeof schedule === 'number') {
    if (!(schedule >= 0)) throw new RangeError(`schedule must be 0 or more, not ${schedule}`);
  } else if (typeof schedule !== 'function' && !isIterable(schedule) && !isDateSchedule(schedule)) {
    throw new TypeError(
      'schedule must be a number, an iterable of delays, a function or an object with nextRun',
    );
  }
}
