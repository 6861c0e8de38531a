import { aSpan, check, hasMethods, type Rule } from '../../arguments.js';

export type RetryDelay = number | Iterable<number>;

export const aRetryDelay: Rule = [
  'a finite number of milliseconds, 0 or more, or an iterable of them such as backoff.exponential()',
  (value) => aSpan[1](value) || (typeof value === 'object' && hasMethods(value, Symbol.iterator)),
];

/** The default when `period` is a function, since a failed run has no result to give a wait. */
export const DOUBLING_DELAYS: Iterable<number> = {
  *[Symbol.iterator]() {
    for (let delay = 1000; ; delay = Math.min(2 * delay, 60_000)) yield delay;
  },
};

/** An endless series is not followed past this term, which a damaged record could otherwise demand. */
const LAST_TERM = 10_000;

/**
 * Returns a function that gives the delay after a count of failures in a row, or `undefined` when
 * the series has ended. The count is stored, so any tab can go on where another one stopped.
 */
export function followRetries(retryDelay: RetryDelay): (failures: number) => number | undefined {
  if (typeof retryDelay === 'number') return () => retryDelay;
  let iterator: Iterator<number> | undefined;
  let position = 0;
  let delay: number | undefined;
  return (failures) => {
    if (!iterator || failures <= position) {
      iterator = retryDelay[Symbol.iterator]();
      position = 0;
    }
    for (; position < Math.min(failures, LAST_TERM); position++) {
      const term = iterator.next();
      delay = term.done ? undefined : term.value;
    }
    if (delay !== undefined)
      check('sharedInterval', 'each delay of options.retryDelay', delay, aSpan);
    return delay;
  };
}
