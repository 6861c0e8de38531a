/**
 * A function whose result is not used, and which may be async. The result's type is `void` because
 * TypeScript then lets a callback mention its own timer, as in
 * `const id = setInterval(() => clearInterval(id), 100)`.
 */
export type Callback<Args extends unknown[] = []> =
  ((...args: Args) => void) | ((...args: Args) => PromiseLike<unknown>);

/** Throws a TypeError that names the argument, unless it is a function. */
export function checkFunction(value: unknown, name: string): void {
  if (typeof value !== 'function') throw new TypeError(`${name} must be a function`);
}

/** Checks a callback, and returns a function that calls it with `args`. */
export function bindArguments<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  args: Args,
): () => unknown {
  checkFunction(callback, 'callback');
  return args.length ? () => callback(...args) : callback;
}

/** A delay as the platform reads it, but with no upper limit. Negative and `NaN` mean 0. */
export function toDelay(value: unknown): number {
  const delay = Number(value);
  return delay > 0 ? delay : 0;
}

/** What an option must be, in words, and the test for it. */
export type Rule = readonly [expected: string, test: (value: unknown) => boolean];

export const aFunction: Rule = ['a function', (value) => typeof value === 'function'];
export const aBoolean: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const aDuration: Rule = [
  'a number, 0 or more',
  (value) => typeof value === 'number' && value >= 0,
];
export const aFiniteNumber: Rule = ['a finite number', (value) => Number.isFinite(value)];
export const aSpan: Rule = [
  'a finite number, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
];
export const aPeriod: Rule = [
  'a finite number, 1 or more',
  (value) => Number.isFinite(value) && (value as number) >= 1,
];
export const aCount: Rule = [
  'a whole number, 1 or more',
  (value) => value === Infinity || (Number.isInteger(value) && (value as number) > 0),
];
export const aSignal: Rule = [
  'an AbortSignal',
  (value) => hasMethods(value, 'addEventListener') && 'aborted' in (value as object),
];
export const anObject: Rule = ['an object', (value) => typeof value === 'object' && !!value];

export function oneOf(...choices: string[]): Rule {
  return [`one of '${choices.join("', '")}'`, (value) => choices.includes(value as string)];
}

export function hasMethods(value: unknown, ...names: PropertyKey[]): boolean {
  return names.every(
    (name) => typeof (value as Record<PropertyKey, unknown> | null)?.[name] === 'function',
  );
}

/** Throws a TypeError that names the argument, unless it follows the rule. */
export function check(value: unknown, name: string, [expected, test]: Rule): void {
  if (!test(value)) throw new TypeError(`${name} must be ${expected}`);
}

/** Throws a TypeError for the first option that is unknown or breaks its rule. */
export function checkOptions<Options extends object>(
  options: Options,
  rules: Record<keyof Options, Rule>,
  name = 'options',
): void {
  check(options, name, anObject);
  for (const [key, value] of Object.entries(options)) {
    const known = Object.keys(rules);
    if (!known.includes(key)) {
      throw new TypeError(`${name}.${key} is unknown; the options are ${known.join(', ')}`);
    }
    if (value !== undefined) check(value, `${name}.${key}`, rules[key as keyof Options]);
  }
}

/**
 * A point in time, in any form that the library accepts:
 *
 * - a `Date`, or a number of milliseconds since the epoch
 * - an ISO 8601 string that has `Z` or an offset, such as `'2030-01-01T09:00+01:00'`
 * - a `Temporal.Instant` or a `Temporal.ZonedDateTime`
 * - a Day.js, Luxon or Moment object
 */
export type DateInput =
  | Date
  | number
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

/** Captures the day, time, fraction and offset. Temporal appends a zone name in square brackets. */
const ISO_WITH_OFFSET =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:Z|([+-]\d\d):?(\d\d)?)(?:\[[^\]]+\])*$/i;
const ISO_WITHOUT_OFFSET = /^\d{4}-\d\d-\d\d(?:[T ][\d:.,]+)?(?:\[[^\]]+\])*$/i;

function parseIsoString(text: string): number {
  const match = ISO_WITH_OFFSET.exec(text);
  if (!match) return NaN;
  const [, day, time, seconds = '00', fraction = '', hours = '+00', minutes = '00'] = match;
  // V8 reads 30 February as a day in March, where other engines refuse it.
  if (!new Date(`${day}T00:00Z`).toJSON()?.startsWith(`${day}T`)) return NaN;
  // This is the only form that every engine must parse.
  const milliseconds = fraction.padEnd(3, '0').slice(0, 3);
  return Date.parse(`${day}T${time}:${seconds}.${milliseconds}${hours}:${minutes}`);
}

function readDateObject(date: DateObject): unknown {
  // `instanceof` would fail for a Date from another frame.
  if (hasMethods(date, 'getTime')) return date.getTime?.();
  if (hasMethods(date, 'toDate')) return date.toDate?.()?.getTime?.();
  if (hasMethods(date, 'toJSDate')) return date.toJSDate?.()?.getTime?.();
  return date.epochMilliseconds;
}

/** Converts a `DateInput` to milliseconds since the epoch. Any other value gives `NaN`. */
export function timeOf(date: unknown): number {
  if (typeof date === 'string') return parseIsoString(date);
  const time = typeof date === 'object' && date ? readDateObject(date) : date;
  return typeof time === 'number' ? time : NaN;
}

/** Whether the value is a date with no time zone: a string, or one of Temporal's plain types. */
function lacksTimeZone(date: unknown): boolean {
  const text = hasMethods(date, 'toZonedDateTime') ? String(date) : date;
  return typeof text === 'string' && ISO_WITHOUT_OFFSET.test(text);
}

/** Works like `timeOf`, but throws a TypeError that names the argument if it is not a date. */
export function toTime(date: unknown, name: string): number {
  const time = timeOf(date);
  if (!Number.isNaN(time)) return time;
  throw new TypeError(
    lacksTimeZone(date)
      ? `${name} must be given with Z or a UTC offset, as in '2030-01-01T09:00+01:00'. ` +
          `Without one, '${String(date)}' is a different moment in each time zone.`
      : `${name} must be a valid Date, a number of milliseconds since the epoch, an ISO string ` +
          `with Z or an offset, or a Temporal, Day.js, Luxon or Moment date`,
  );
}
