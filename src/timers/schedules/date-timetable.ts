import { timeOf } from '../../arguments.js';
import type { DateSchedule, Step, Timetable } from './schedule.js';

/** After this many dates the series goes on from the present. A cron pattern is slow to ask. */
const MOST_SKIPPED = 1000;
/** A clock that is set back by no more than this has been corrected, and repeats no tick. */
const CORRECTION = 10_000;

/** Follows a schedule of dates. */
export function createDateTimetable(schedule: DateSchedule, wallNow: () => number): Timetable {
  /** Every date up to this one has been run, merged or passed over. */
  let position = -Infinity;
  /** The schedule's answer for `position`, once it has been asked. */
  let upcoming: Step | undefined;

  function ask(): Step {
    try {
      const answer = schedule.nextRun(new Date(position));
      if (answer === null || answer === undefined) return {};
      const date = timeOf(answer);
      if (Number.isNaN(date))
        throw new TypeError('schedule.nextRun must give a valid Date or null');
      if (date <= position) throw new RangeError('schedule.nextRun must give a later date');
      return { date, earliest: position - CORRECTION };
    } catch (error) {
      return { error };
    }
  }

  function moveTo(date: number): void {
    position = date;
    upcoming = undefined;
  }

  /** Moves on to the upcoming date, if it has come by `time`. */
  function pass(time: number): boolean {
    upcoming ??= ask();
    if (typeof upcoming !== 'object' || !('date' in upcoming) || upcoming.date > time) return false;
    moveTo(upcoming.date);
    return true;
  }

  return {
    next(_tick, isFromNow) {
      const now = Math.floor(wallNow());
      if (now < position - CORRECTION || (isFromNow && now > position)) moveTo(now);
      upcoming ??= ask();
      return upcoming;
    },

    ring() {
      // After `setSchedule`, the tick may be for a date of the schedule before.
      if (upcoming) pass(Infinity);
      else moveTo(Math.floor(wallNow()));
    },

    skip() {
      const now = Math.floor(wallNow());
      let missed = 0;
      while (missed < MOST_SKIPPED && pass(now)) missed++;
      if (missed === MOST_SKIPPED) moveTo(now);
      return { missed, span: 0 };
    },
  };
}
