import { hasMethods } from '../arguments.js';
import { SHORTEST_PERIOD } from './basic.js';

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

/**
 * The waits of an interval: a period, a list of delays, or a function that gives the wait after a
 * tick. For the first wait the function gets a tick whose `count` is 0. It ends the series by
 * giving `undefined` or `null`.
 */
export type Schedule =
  | number
  | Iterable<number>
  | ((tick: Tick) => number | null | undefined | PromiseLike<number | null | undefined>);

/** A wait, or the end of the series. An end with an `error` is a failure. */
export type Step = number | { error?: unknown };

/** A schedule that is being followed. It never throws or rejects. */
export interface Timetable {
  /** The wait after this tick. */
  next(tick: Tick): Step | Promise<Step>;
  /** Passes over the due times within the tick's lateness. Tells how many, and how far they reach. */
  skip(tick: Tick): { missed: number; span: number };
}

/** After this many due times, a list or a function is followed from the present instead. */
const MOST_SKIPPED = 10_000;
/** Lateness from which a function is asked before the callback, to find the missed ticks. */
const STALL = 50;

export function checkSchedule(schedule: unknown): void {
  if (typeof schedule === 'number') {
    if (!(schedule >= 0)) throw new RangeError(`schedule must be 0 or more, not ${schedule}`);
  } else if (
    typeof schedule !== 'function' &&
    (typeof schedule !== 'object' || !hasMethods(schedule, Symbol.iterator))
  ) {
    throw new TypeError('schedule must be a number, an iterable of delays or a function');
  }
}

function toStep(value: unknown, tick: Tick): Step {
  if (typeof value === 'number' && value >= 0) {
    return tick.count ? Math.max(value, SHORTEST_PERIOD) : value;
  }
  const error =
    typeof value === 'number'
      ? new RangeError(`schedule gave ${value}; a delay must be 0 or more`)
      : new TypeError(`schedule gave a value of type ${typeof value}; a delay must be a number`);
  return { error };
}

export function createTimetable(schedule: Schedule): Timetable {
  let iterator: Iterator<number> | undefined;
  /** An answer that `skip` fetched, and did not pass over. */
  let upcoming: Step | Promise<Step> | undefined;
  let lastDelay = SHORTEST_PERIOD;
  let isAsync = false;

  function ask(tick: Tick): Step | Promise<Step> {
    const read = (value: unknown): Step => {
      const step = toStep(value, tick);
      if (typeof step === 'number') lastDelay = Math.max(step, SHORTEST_PERIOD);
      return step;
    };
    const readAnswer = (value: unknown): Step =>
      value === undefined || value === null ? {} : read(value);
    try {
      if (typeof schedule === 'number') return read(schedule);
      if (typeof schedule !== 'function') {
        const { done, value } = (iterator ??= schedule[Symbol.iterator]()).next() as IteratorResult<
          number,
          unknown
        >;
        return done ? {} : read(value);
      }
      const answer = schedule(tick);
      isAsync = hasMethods(answer, 'then');
      if (!isAsync) return readAnswer(answer);
      return Promise.resolve(answer).then(readAnswer, (error: unknown) => ({ error }));
    } catch (error) {
      return { error };
    }
  }

  return {
    next(tick) {
      const step = upcoming ?? ask(tick);
      upcoming = undefined;
      return step;
    },

    skip(tick) {
      const { lateness } = tick;
      // A late tick cannot wait for an async function, so its last delay stands in as a period.
      if (typeof schedule === 'number' || isAsync) {
        const period =
          typeof schedule === 'number' ? Math.max(schedule, SHORTEST_PERIOD) : lastDelay;
        const missed = Math.floor(lateness / period);
        return { missed, span: missed && missed * period };
      }

      let missed = 0;
      let span = 0;
      // A function is asked after the callback where possible, so that it sees the callback's work.
      const isOnTime =
        lateness < (typeof schedule === 'function' ? Math.min(lastDelay, STALL) : SHORTEST_PERIOD);
      while (!isOnTime) {
        if (missed === MOST_SKIPPED) return { missed, span: lateness };
        upcoming ??= ask({ ...tick, missed });
        if (typeof upcoming !== 'number' || span + upcoming > lateness) break;
        span += upcoming;
        missed++;
        upcoming = undefined;
      }
      return { missed, span };
    },
  };
}
