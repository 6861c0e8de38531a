import { hasMethods } from '../../arguments.js';
import { SHORTEST_PERIOD } from '../basic.js';
import type { DateSchedule, Schedule, Step, Tick, Timetable } from './schedule.js';

/** After this many due times, a list or a function is followed from the present instead. */
const MOST_SKIPPED = 10_000;
/** Lateness from which a function is asked before the callback, to find the missed ticks. */
const STALL = 50;

/**
 * Follows a period, a list or a function.
 *
 * A late tick must tell how many others it stands for, so `skip` reads ahead until a wait ends in
 * the future. That wait is kept for `next`, so no answer is asked for twice.
 *
 *     due        +d1       +d2            now      +d3
 *      |──────────|─────────|──────────────·────────|        missed 2, span d1 + d2, d3 is kept
 */
export function createDelayTimetable(schedule: Exclude<Schedule, DateSchedule>): Timetable {
  let iterator: Iterator<number, unknown> | undefined;
  let upcoming: Step | Promise<Step> | undefined;
  let lastDelay = SHORTEST_PERIOD;
  let isAsync = false;
  let isReading = false;
  let closeAfterReading: (() => void) | undefined;

  function toStep(value: unknown, tick: Tick): Step {
    if (typeof value === 'number' && value >= 0) {
      lastDelay = Math.max(value, SHORTEST_PERIOD);
      return tick.count ? lastDelay : value;
    }
    const error =
      typeof value === 'number'
        ? new RangeError(`schedule gave ${value}; a delay must be 0 or more`)
        : new TypeError(`schedule gave a value of type ${typeof value}; a delay must be a number`);
    return { error };
  }

  function read(list: Iterable<number>, tick: Tick): Step {
    isReading = true;
    try {
      iterator ??= list[Symbol.iterator]();
      const { done, value } = iterator.next();
      return done ? {} : toStep(value, tick);
    } finally {
      isReading = false;
      closeAfterReading?.();
    }
  }

  function ask(tick: Tick): Step | Promise<Step> {
    const readAnswer = (value: unknown): Step =>
      value === undefined || value === null ? {} : toStep(value, tick);
    try {
      if (typeof schedule === 'number') return toStep(schedule, tick);
      if (typeof schedule !== 'function') return read(schedule, tick);
      const answer = schedule(tick);
      isAsync = hasMethods(answer, 'then');
      if (!isAsync) return readAnswer(answer);
      return Promise.resolve(answer).then(readAnswer, (error: unknown) => ({ error }));
    } catch (error) {
      return { error };
    }
  }

  function close(onError: (error: unknown) => void): void {
    // A generator cannot be closed from inside itself.
    closeAfterReading = isReading ? () => close(onError) : undefined;
    if (isReading) return;
    // A generator object may have been read before a restart, though not since.
    const open = iterator ?? (hasMethods(schedule, 'next') ? schedule : undefined);
    try {
      (open as Iterator<number> | undefined)?.return?.();
    } catch (error) {
      onError(error);
    }
  }

  return {
    close,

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
