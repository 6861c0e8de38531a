/** Converts the dates that users pass to milliseconds since the epoch. */
import { hasMethods, mustBe } from './arguments.js';
import { parseDate, type DateProblem } from './date-text.js';

/**
 * A point in time, in any form that the library accepts:
 *
 * - a `Date`, or milliseconds since the epoch as a number, a BigInt or a string
 * - an ISO 8601 string that has `Z`, `UTC` or an offset, such as `'2030-01-01T09:00+01:00'`
 * - an HTTP or RFC 2822 date, such as `'Tue, 01 Jan 2030 08:00:00 GMT'`
 * - a `Temporal.Instant` or a `Temporal.ZonedDateTime`
 * - a Day.js, Luxon or Moment object
 *
 * Strings give the same result in every browser, and spaces around them are ignored. These
 * ambiguous dates throw a `TypeError`:
 *
 * - a date with no zone, including Temporal's `PlainDate` and `PlainDateTime`
 * - a zone's name, such as `EST`, with no offset
 * - a day and a month as numbers, as in `'01/02/2031'`, or a two-digit year with no weekday
 * - a weekday that does not match the date
 * - a string of digits, unless it has the 13 digits of milliseconds
 */
export type DateInput =
  | Date
  | number
  | bigint
  | string
  | { readonly epochMilliseconds: number }
  | { toDate(): Date }
  | { toJSDate(): Date };

/** The members by which date objects are recognised, so that no date library is a dependency. */
interface DateObject {
  getTime?(): unknown;
  /** Temporal. */
  epochMilliseconds?: unknown;
  /** Day.js and Moment. */
  toDate?(): Date;
  /** Luxon. Its `toMillis` is no use here, because a Luxon duration has that method too. */
  toJSDate?(): Date;
}

/** As milliseconds this is in 1973, and as seconds it is in the year 5138. */
const EARLIEST_LIKELY_TIME = 1e11;
/** As milliseconds this is in the year 5138, and as microseconds it is in 1973. */
const LATEST_LIKELY_TIME = 1e14;

/** Fake clocks often start in 1970, and there a small number is right. */
export function isTooEarly(time: number, wallNow: number): boolean {
  return time < EARLIEST_LIKELY_TIME && wallNow >= EARLIEST_LIKELY_TIME;
}

export function isTooLate(time: number): boolean {
  return time >= LATEST_LIKELY_TIME;
}

/** If a number would be a date from 2001 to 2096 in another unit, this says how to convert it. */
export function adviceOnUnit(time: number): string {
  for (const [unit, perSecond, remedy] of [
    ['seconds', 1, 'multiply it by 1000'],
    ['microseconds', 1e6, 'divide it by 1000'],
    ['nanoseconds', 1e9, 'divide it by 1,000,000'],
  ] as const) {
    const seconds = time / perSecond;
    if (seconds >= 1e9 && seconds < 4e9) return `It looks like ${unit}, so ${remedy}.`;
  }
  return '';
}

function readDateObject(date: DateObject): unknown {
  // `instanceof` would fail for a Date from another frame.
  if (hasMethods(date, 'getTime')) return date.getTime?.();
  if (hasMethods(date, 'toDate')) return date.toDate?.()?.getTime?.();
  if (hasMethods(date, 'toJSDate')) return date.toJSDate?.()?.getTime?.();
  return date.epochMilliseconds;
}

function timeOf(date: unknown): number | DateProblem {
  if (typeof date === 'string') return parseDate(date);
  if (typeof date === 'bigint') return Number(date);
  const time = typeof date === 'object' && date ? readDateObject(date) : date;
  if (typeof time === 'number') return Number.isNaN(time) ? 'invalid' : time;
  // Temporal's plain types have this method.
  return hasMethods(date, 'toZonedDateTime') ? 'no zone' : 'invalid';
}

/** Returns what the date must be, and a sentence of advice if there is any. */
function explain(problem: DateProblem, date: unknown): [expected: string, advice: string] {
  const withOffset = "given with Z or a UTC offset, as in '2030-01-01T09:00+01:00'";
  switch (problem) {
    case 'no zone':
      return [withOffset, 'Without one, that is a different moment in each time zone.'];
    case 'zone name':
      return [withOffset, 'The name of a time zone is not enough, because names can be ambiguous.'];
    case 'field order':
      return [
        withOffset,
        'That format does not say which number is the month, the day or the year.',
      ];
    case 'weekday':
      return ['a date that exists', 'That day falls on another day of the week.'];
    case 'digits':
      return ['milliseconds since the epoch, which have 13 digits', adviceOnUnit(Number(date))];
    case 'invalid':
      return [
        "a valid Date, milliseconds since the epoch, a string such as '2030-01-01T09:00+01:00', an HTTP date, or a Temporal, Day.js, Luxon or Moment date",
        (date as object | null)?.constructor === Object
          ? 'If this object contains the date, pass that property.'
          : '',
      ];
  }
}

/** Converts a `DateInput` to milliseconds since the epoch, or throws a TypeError that says why not. */
export function toTime(caller: string, name: string, date: unknown): number {
  const time = timeOf(date);
  if (typeof time === 'number') return time;
  const [expected, advice] = explain(time, date);
  throw new TypeError(`${mustBe(caller, name, expected, date)} ${advice}`.trim());
}

/** Works like `toTime`, and also throws a RangeError for an infinite number. */
export function toFiniteTime(caller: string, name: string, date: unknown): number {
  const time = toTime(caller, name, date);
  if (!Number.isFinite(time)) throw new RangeError(mustBe(caller, name, 'finite', date));
  return time;
}
