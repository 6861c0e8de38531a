import { mustBe } from '../../arguments.js';
import { hasMethods } from '../../arguments.js';
import { SHORTEST_PERIOD } from '../basic.js';
import type { Schedule, Tick } from './schedule.js';
import { NONE_OVERDUE, type Overdue, type Step, type Timetable } from './timetable.js';

/** A schedule that is a function. */
type DelayFunction = Extract<Schedule, (tick: Tick) => unknown>;

/** After this many missed ticks, a list or a function continues from now. */
const MOST_MISSED = 10_000;
/** When a tick is this late, a function is asked before the callback, to count the missed ticks. */
const STALL = 50;

/** Checks a delay that a schedule gave. Only the wait before the first tick may be under 1 ms. */
function toStep(value: unknown, tick: Tick): Step {
  if (typeof value === 'number' && value >= 0) {
    return tick.count ? Math.max(value, SHORTEST_PERIOD) : value;
  }
  const message = mustBe('interval', 'Each delay of schedule', 'a number, 0 or more', value);
  return { error: typeof value === 'number' ? new RangeError(message) : new TypeError(message) };
}

function overdueByPeriod(period: number, lateness: number): Overdue {
  if (lateness < period) return NONE_OVERDUE;
  const missed = Math.floor(lateness / period);
  return { missed, span: missed * period };
}

/**
 * Reads delays until one ends in the future. In this picture two ticks were missed, and the span
 * is d1 + d2.
 *
 *     due        +d1       +d2            now      +d3
 *      |──────────|─────────|──────────────·────────|
 */
function overdueByReading(lateness: number, read: (missed: number) => unknown): Overdue {
  let span = 0;
  for (let missed = 0; missed < MOST_MISSED; missed++) {
    const delay = read(missed);
    if (typeof delay !== 'number' || span + delay > lateness) return { missed, span };
    span += delay;
  }
  return { missed: MOST_MISSED, span: lateness };
}

/** A schedule gives each answer only once, so answers are kept until they have been used. */
class ReadAhead<Answer> {
  /** The position in the schedule of the first answer that is kept. */
  private first = 0;
  private readonly answers: Answer[] = [];

  /** Returns the answer that comes `ahead` places after the `used` ones, reading it if necessary. */
  get(used: number, ahead: number, read: () => Answer): Answer {
    this.answers.splice(0, used - this.first);
    this.first = used;
    this.answers[ahead] ??= read();
    return this.answers[ahead];
  }
}

/** Creates the timetable for a fixed period. */
export function createPeriodTimetable(delay: number): Timetable {
  const period = Math.max(delay, SHORTEST_PERIOD);
  return {
    period,
    followsWallClock: false,
    next: (_progress, tick) => toStep(delay, tick),
    overdue: (_progress, tick) => overdueByPeriod(period, tick.lateness),
  };
}

/** Creates the timetable for an iterable of delays. */
export function createListTimetable(list: Iterable<number>): Timetable {
  let iterator: Iterator<number, unknown> | undefined;
  const steps = new ReadAhead<Step>();
  let isReading = false;
  let closeAfterReading: (() => void) | undefined;

  function read(tick: Tick): Step {
    isReading = true;
    try {
      iterator ??= list[Symbol.iterator]();
      const { done, value } = iterator.next();
      return done ? {} : toStep(value, tick);
    } catch (error) {
      return { error };
    } finally {
      isReading = false;
      closeAfterReading?.();
    }
  }

  function stepAt(used: number, ahead: number, tick: Tick): Step {
    return steps.get(used, ahead, () => read(tick));
  }

  function close(onError: (error: unknown) => void): void {
    // A generator cannot be closed from inside itself.
    closeAfterReading = isReading ? () => close(onError) : undefined;
    if (isReading) return;
    // A generator object may have been read before a restart, by an earlier timetable.
    const open = iterator ?? (hasMethods(list, 'next') ? list : undefined);
    try {
      (open as Iterator<number> | undefined)?.return?.();
    } catch (error) {
      onError(error);
    }
  }

  return {
    period: 0,
    followsWallClock: false,
    close,
    next: ({ used }, tick) => stepAt(used, 0, tick),
    overdue: ({ used }, tick) =>
      tick.lateness < SHORTEST_PERIOD
        ? NONE_OVERDUE
        : overdueByReading(tick.lateness, (missed) => stepAt(used, missed, tick)),
  };
}

/** Creates the timetable for a function that returns delays. */
export function createFunctionTimetable(getDelay: DelayFunction): Timetable {
  /** The function's answers can depend on the tick, so they are kept only for that tick. */
  let kept: { count: number; steps: ReadAhead<Step | Promise<Step>> } | undefined;
  let isAsync = false;

  function ask(tick: Tick): Step | Promise<Step> {
    const readAnswer = (value: unknown): Step =>
      value === undefined || value === null ? {} : toStep(value, tick);
    try {
      const answer = getDelay(tick);
      isAsync = hasMethods(answer, 'then');
      if (!isAsync) return readAnswer(answer);
      return Promise.resolve(answer).then(readAnswer, (error: unknown) => ({ error }));
    } catch (error) {
      return { error };
    }
  }

  function stepAt(used: number, ahead: number, tick: Tick): Step | Promise<Step> {
    if (kept?.count !== tick.count) kept = { count: tick.count, steps: new ReadAhead() };
    return kept.steps.get(used, ahead, () => ask(tick));
  }

  return {
    period: 0,
    followsWallClock: false,
    next: ({ used }, tick) => stepAt(used, 0, tick),

    overdue({ used, delay }, tick) {
      const { lateness } = tick;
      const lastDelay = Math.max(delay ?? 0, SHORTEST_PERIOD);
      // A late tick cannot wait for an async function, so the last delay is taken as the period.
      if (isAsync) {
        return delay === undefined ? NONE_OVERDUE : overdueByPeriod(lastDelay, lateness);
      }
      // The function is asked after the callback where possible, so that it sees the callback's work.
      if (lateness < Math.min(lastDelay, STALL)) return NONE_OVERDUE;
      return overdueByReading(lateness, (missed) => stepAt(used, missed, { ...tick, missed }));
    },
  };
}
