/**
 * Reads the arguments that people often get wrong in a way that would otherwise go unnoticed. None
 * of these mistakes throws, because programs that make them are already in use.
 */
import { aSignal, checkOptions, hasMethods, show, toDelay, type Rule } from '../arguments.js';
import { adviceOnUnit, isTooEarly, isTooLate } from '../dates.js';

const DATE_METHODS = ['getTime', 'toDate', 'toJSDate'];
const TEN_YEARS = 3.2e11;

const printed = new Set<string>();

/** Prints one warning for each call and `kind` of mistake. Give a `kind` if the text can vary. */
export function warnOnce(call: string, text: string, kind = text): void {
  if (printed.has(call + kind)) return;
  printed.add(call + kind);
  console.warn(`wakeful-timers: ${call} ${text}`);
}

/** Checks an options argument and returns it. A bare `AbortSignal` is read as `{ signal }`. */
export function readOptions<Options extends { signal?: AbortSignal }>(
  caller: string,
  options: Options,
  rules: Record<keyof Options, Rule>,
): Options {
  const [, isSignal] = aSignal;
  if (isSignal(options)) return { signal: options as unknown } as Options;
  checkOptions(caller, options, rules);
  return options;
}

/**
 * Warns if a delay is text that is no number, such as `'5s'`. `usage` is the right call, with the
 * word `delay` in the place of this argument.
 */
export function warnOfText(value: unknown, usage: string): void {
  if (typeof value !== 'string' || !Number.isNaN(Number(value))) return;
  warnOnce(
    usage,
    `got ${show(value)} as its delay, so it waits 0 ms. Pass a number of milliseconds, such as 5000.`,
    'text',
  );
}

/** Whether a length of time is more likely to be a date, such as `Date.now() + 5000`. */
export function isAboutNow(length: number): boolean {
  return length > 3 * TEN_YEARS && Math.abs(length - Date.now()) < TEN_YEARS;
}

/** Converts a delay as native timers do, and warns if it is text, a date, an object or a function. */
export function readDelay(value: unknown, usage: string): number {
  const delay = toDelay(value);
  // `reschedule` is called on every event, so an ordinary delay must cost nothing more.
  if (typeof value !== 'number' || delay > TEN_YEARS) warnOfWrongDelay(value, usage);
  return delay;
}

function warnOfWrongDelay(value: unknown, usage: string): void {
  warnOfText(value, usage);
  const isObject = Object(value) === value;
  if (
    isAboutNow(Number(value)) ||
    (isObject && DATE_METHODS.some((name) => hasMethods(value, name)))
  ) {
    warnOnce(
      usage,
      `got a date as its delay, so it waits for all the milliseconds from 1970 to that date. ` +
        `Write ${usage.replace('delay', 'date - Date.now()')}, or use setTimeoutAt(callback, date).`,
    );
  } else if (isObject && Number.isNaN(Number(value))) {
    warnOnce(
      usage,
      `got ${typeof value === 'function' ? 'a function' : 'an object'} as its delay, so it waits 0 ms. Pass a number of milliseconds, ` +
        `as in ${usage.replace('delay', '1000')}.`,
    );
  }
}

/** The right call, with the word `date` in the place of the date, and how it takes a duration. */
export type DateUsage = readonly [call: string, duration?: string];

/** Warns if a time that should be in milliseconds since the epoch is a duration, or in another unit. */
export function warnOfWrongUnit(
  time: number,
  wallNow: number,
  [call, duration = 'Date.now() + duration']: DateUsage,
): void {
  // 0 is a common way to say "long ago".
  if (time > 0 && isTooEarly(time, wallNow)) {
    const withDate = (argument: string): string => call.replace(/\bdate\b/, argument);
    warnOnce(
      call,
      `got a date in the early 1970s, which has already passed. Dates are in milliseconds since ` +
        `the epoch. For Unix seconds, write ${withDate('seconds * 1000')}. ` +
        `For a duration, write ${withDate(duration)}.`,
    );
  } else if (isTooLate(time) && adviceOnUnit(time)) {
    warnOnce(call, `got a date that is thousands of years away. ${adviceOnUnit(time)}`);
  }
}
