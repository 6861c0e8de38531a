/**
 * Parses dates as servers write them. `Date.parse` is no use for this, because each engine accepts
 * other formats, and guesses at what a date leaves out.
 *
 *     server       accepted                                    refused
 *     ──────────   ─────────────────────────────────────────   ────────────────────────
 *     PostgreSQL   timestamptz                                 timestamp
 *     MySQL        a time to which the zone is added           DATETIME, TIMESTAMP
 *     Python       a datetime with a time zone                 a datetime without one
 *     Go           time.Time, as text or JSON
 *     Java         Instant, OffsetDateTime, ZonedDateTime,     LocalDateTime, Timestamp
 *                  and Date in UTC
 *     .NET         JSON with a zone, and formats o, r and u    plain ToString()
 *     PHP          date('c'), date('r')                        DateTime as JSON
 */

/** Why a text does not name exactly one moment. */
export type DateProblem =
  'no zone' | 'zone name' | 'field order' | 'digits' | 'weekday' | 'invalid';

/** The ways to write the day. `rest` is the time and the zone. */
const LAYOUTS = [
  // ISO 8601 and SQL: 2030-01-01 10:00:00+00
  /^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)(?:[t ](?<rest>.*))?$/,
  // RFC 2822 and HTTP: Tue, 01 Jan 2030 10:00:00 GMT, or Tuesday, 01-Jan-30 10:00:00 GMT
  /^(?:(?<weekday>[a-z]{3})[a-z]*,? ?)?(?<day>\d\d?)[ -](?<month>[a-z]{3})[ -](?<year>\d{4}|\d\d)\b ?(?<rest>.*)$/,
  // JavaScript: Tue Jan 01 2030 11:00:00 GMT+0100
  /^(?<weekday>[a-z]{3}) (?<month>[a-z]{3}) (?<day>\d\d) (?<year>\d{4})\b ?(?<rest>.*)$/,
  // Java and C: Tue Jan 01 10:00:00 UTC 2030
  /^(?<weekday>[a-z]{3}) (?<month>[a-z]{3}) (?<day>\d\d?) (?<rest>.*) (?<year>\d{4})$/,
];

/** Second 60 is a leap second. */
const TIME = /^([01]\d|2[0-4]):([0-5]\d)(?::([0-5]\d|60)(?:[.,](\d+))?)? ?(?![:.,\d])(.*)$/;
/** Go repeats the zone after the offset, as in `+0100 CET` or `-0300 -03`. */
const REPEATED_ZONE = /( [+-]\d{4}) (?:[a-z]{3,5}|[+-]\d+)$/;
const ZONE = /^(?:z|utc?|gmt|(?:utc|gmt)?([+-])([01]\d|2[0-3]):?([0-5]\d)?)$/;
/** What can follow the zone: Temporal's and Java's brackets, a comment, or Go's monotonic time. */
const SUFFIX = /(?:\[[^[\]]+\])+$| \([^()]*\)$| m=[+-][\d.]+$/;
/** Every format above is much shorter than this. */
const LONGEST_DATE = 200;

const DAY = 86_400_000;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec';
const WEEKDAYS = 'sun mon tue wed thu fri sat';

/** Returns the start of a day in UTC. */
function readDay({
  year = '',
  month = '',
  day,
  weekday,
}: Partial<Record<string, string>>): number | DateProblem {
  // RFC 2822 puts years of two digits between 1950 and 2049. Only a weekday can confirm that.
  if (year.length === 2 && !weekday) return 'field order';
  const century = year.length > 2 ? 0 : Number(year) < 50 ? 2000 : 1900;
  const monthIndex = (Number(month) || MONTHS.split(' ').indexOf(month) + 1) - 1;
  const date = new Date(0);
  date.setUTCFullYear(century + Number(year), monthIndex, Number(day));
  // A day that its month does not have, such as 30 February, has moved to another month.
  if (date.getUTCMonth() !== monthIndex) return 'invalid';
  return weekday && weekday !== WEEKDAYS.split(' ')[date.getUTCDay()] ? 'weekday' : date.getTime();
}

/** Returns the milliseconds from the start of the day in UTC. */
function readTime(text = ''): number | DateProblem {
  if (!text) return 'no zone';
  const [, hours, minutes, seconds = 0, fraction = '', zone] = TIME.exec(text) ?? [];
  if (zone === undefined) return 'invalid';
  if (!zone) return 'no zone';
  const offset = ZONE.exec(zone);
  if (!offset) return /^(?![ap]m\b)[a-z][a-z_/]+$/.test(zone) ? 'zone name' : 'invalid';
  const [, sign, offsetHours = 0, offsetMinutes = 0] = offset;
  const ahead = (Number(offsetHours) * 60 + Number(offsetMinutes)) * (sign === '-' ? -1 : 1);
  const second = (Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds);
  const local = second * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
  // 24:00 is the end of the day.
  return hours === '24' && local > DAY ? 'invalid' : local - ahead * 60_000;
}

/** Returns the milliseconds since the epoch, or the reason why the text is not accepted. */
export function parseDate(given: string): number | DateProblem {
  const text = given.trim().replace(/\s+/g, ' ').toLowerCase();
  if (text.length > LONGEST_DATE) return 'invalid';
  // Any other number of digits could be a year, a date without hyphens, or another unit.
  if (/^\d+(\.\d+)?$/.test(text)) return /^\d{13}\b/.test(text) ? Number(text) : 'digits';
  if (/^\d\d?[/.-]\d\d?[/.-]\d\d/.test(text)) return 'field order';
  const bare = text.replace(SUFFIX, '').replace(REPEATED_ZONE, '$1');
  // After the name of a month, 09:00-17:00 is a range, and not a time with an offset.
  if (/[a-z]{3}.*\d:\d\d-/.test(bare)) return 'invalid';
  const fields = LAYOUTS.map((layout) => layout.exec(bare)?.groups).find(Boolean);
  const day = fields ? readDay(fields) : 'invalid';
  if (typeof day !== 'number') return day;
  const time = readTime(fields?.rest);
  return typeof time === 'number' ? day + time : time;
}
