import { createDateTimetable } from './date-timetable.js';
import {
  createFunctionTimetable,
  createListTimetable,
  createPeriodTimetable,
} from './delay-timetable.js';
import { isDateSchedule, type Schedule } from './schedule.js';
import type { Timetable } from './timetable.js';

/** Creates the right kind of timetable for a schedule. */
export function createTimetable(schedule: Schedule): Timetable {
  if (typeof schedule === 'number') return createPeriodTimetable(schedule);
  if (typeof schedule === 'function') return createFunctionTimetable(schedule);
  return isDateSchedule(schedule) ? createDateTimetable(schedule) : createListTimetable(schedule);
}
