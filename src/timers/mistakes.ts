/**
 * Reads the arguments that people often get wrong in a way that would otherwise go unnoticed. None
 * of these mistakes throws, because programs that make them are already in use.
 */
import {
  aSignal,
  checkOptions,
  hasMethods,
  toDelay,
  toTime,
  type DateInput,
  type Rule,
} from '../arguments.js';

/** As milliseconds this is in 1973, and as seconds it is in the year 5138. */
const EARLIEST_LIKELY_DATE = 1e11;

const printed = new Set<string>();

function warnOnce(message: string): void {
  if (printed.has(message)) return;
  printed.add(message);
  console.warn(`wakeful-timers: ${message}`);
}

/** Checks an options argument and returns it. A bare `AbortSignal` is read as `{ signal }`. */
export function readOptions<Options extends { signal?: AbortSignal }>(
  options: Options,
  rules: Record<keyof Options, Rule>,
): Options {
  const [, isSignal] = aSignal;
  if (isSignal(options)) return { signal: options as unknown } as Options;
  checkOptions(options, rules);
  return options;
}

/**
 * Converts a delay as native timers do, and warns if it is a date or an options object. `usage` is
 * the right call, with the word `delay` in the place of this argument.
 */
export function readDelay(value: unknown, usage: string): number {
  const delay = toDelay(value);
  if (typeof value !== 'object' || value === null) return delay;
  if (['getTime', 'toDate', 'toJSDate'].some((name) => hasMethods(value, name))) {
    warnOnce(
      `${usage} got a date as its delay, so it waits for all the milliseconds from 1970 to that ` +
        `date. Write ${usage.replace('delay', 'date - Date.now()')}, or use ` +
        `setTimeoutAt(callback, date).`,
    );
  } else if (Number.isNaN(Number(value))) {
    warnOnce(
      `${usage} got an object as its delay, so it waits 0 ms. Pass a number of milliseconds, ` +
        `as in ${usage.replace('delay', '1000')}.`,
    );
  }
  return delay;
}

/**
 * Converts a date to milliseconds since the epoch, and warns if it looks like Unix seconds or a
 * duration. `usage` is the right call, with the word `date` in the place of this argument.
 */
export function readDate(date: DateInput, wallNow: number, usage: string): number {
  const time = toTime(date, 'date');
  // 0 is a common way to say "long ago". Fake clocks often start in 1970, where small dates are right.
  if (time > 0 && time < EARLIEST_LIKELY_DATE && wallNow >= EARLIEST_LIKELY_DATE) {
    const withDate = (argument: string): string => usage.replace(/\bdate\b/, argument);
    warnOnce(
      `${usage} got a date in the early 1970s, which has already passed. Dates are in ` +
        `milliseconds since the epoch. For Unix seconds, write ${withDate('seconds * 1000')}. ` +
        `For a duration, write ${withDate('Date.now() + duration')}.`,
    );
  }
  return time;
}
