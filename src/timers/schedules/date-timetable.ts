import { mustBe } from '../../arguments.js';
import { toTime } from '../../dates.js';
import type { DateInputSchedule } from './schedule.js';
import type { Progress } from './progress.js';
import type { End, Timetable } from './timetable.js';

/** After this many missed dates the series continues from now, because cron patterns are slow. */
const MOST_MISSED = 1000;
/** Enough to get through the longest repeated hour, which lasts two, at one date a second. */
const MOST_EARLY_ANSWERS = 7200;
const ANSWER = 'The result of schedule.nextRun';

/** Asks the schedule once. Returns `undefined` at the end of the schedule. */
function askOnce(schedule: DateInputSchedule, after: number): number | undefined {
  const answer = schedule.nextRun(new Date(after));
  if (answer === null || answer === undefined) return undefined;
  return toTime('interval', ANSWER, answer);
}

/**
 * Returns the schedule's first date after `after`.
 *
 * When daylight saving time ends, an hour of local time happens twice. Asked during the second,
 * croner 8 to 10 answer with a date in the first. Following such answers leads past `after`.
 */
function ask(schedule: DateInputSchedule, after: number): number | End {
  try {
    let date = askOnce(schedule, after);
    for (let tries = 0; date !== undefined && date <= after; tries++) {
      const earlyDate = date;
      date = askOnce(schedule, earlyDate);
      if (tries === MOST_EARLY_ANSWERS || (date !== undefined && date <= earlyDate)) {
        const expected = `later than its argument, ${new Date(after).toJSON()}`;
        throw new RangeError(mustBe('interval', ANSWER, expected, new Date(earlyDate).toJSON()));
      }
    }
    return date ?? {};
  } catch (error) {
    return { error };
  }
}

/** Creates the timetable for a schedule of dates. */
export function createDateTimetable(schedule: DateInputSchedule): Timetable {
  /** `overdue` looks one date ahead, and `next` then asks the same question. */
  let latest: { after: number; answer: number | End } | undefined;

  function dateAfter(after: number, pauses: Progress['pauses']): number | End {
    if (latest?.after !== after) latest = { after, answer: ask(schedule, after) };
    const { answer } = latest;
    if (typeof answer !== 'number') return answer;
    const pause = pauses.find(({ from, to }) => answer > from && answer <= to);
    return pause ? dateAfter(pause.to, pauses) : answer;
  }

  return {
    period: 0,
    followsWallClock: true,

    next(progress) {
      const date = dateAfter(progress.date, progress.pauses);
      return typeof date === 'number' ? { date } : date;
    },

    overdue(progress, tick, wallNow) {
      let last = progress.date;
      for (let missed = 0; missed < MOST_MISSED; missed++) {
        const date = dateAfter(last, progress.pauses);
        if (typeof date !== 'number' || date > wallNow) return { missed, span: last - tick.date };
        last = date;
      }
      return { missed: MOST_MISSED, span: Math.floor(wallNow) - tick.date };
    },
  };
}
