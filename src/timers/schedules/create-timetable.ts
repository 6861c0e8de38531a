import { createDateTimetable } from './date-timetable.js';
import {
  createFunctionTimetable,
  createListTimetable,
  createPeriodTimetable,
} from './delay-timetable.js';
import { isDateSchedule, type Schedule } from './schedule.js';
import type { Timetable } from './timetable.js';

/** Creates the timetable for a schedule. This is the only place that tells the kinds apart. */
export function createTimetable(schedule: Schedule): Timetable {
  if (typeof schedule === 'number') return createPeriodTimetable(schedule);
  if (typeof schedule === 'function') return createFunctionTimetable(schedule);
  return isDateSchedule(schedule) ? createDateTimetable(schedule) : createListTimetable(schedule);
}
