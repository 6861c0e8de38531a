import { aCount, aDuration, checkOptions, oneOf, type Rule } from '../../arguments.js';

/** Options for every kind of `backoff`. */
export interface BackoffOptions {
  /** Milliseconds by which each term of the sequence is multiplied. Default: 1000. */
  unit?: number;
  /** The share of each delay, from 0 (default) to 1, that may be taken off at random. */
  jitter?: number;
  /** No delay is longer. */
  maxDelay?: number;
  /** How many delays there are before the limit. */
  maxAttempts?: number;
  /**
   * What happens at whichever limit comes first. Without this option the delay holds at `maxDelay`,
   * and the series stops after `maxAttempts`.
   */
  atLimit?: 'stop' | 'restart' | 'hold';
}

/** Term n of a sequence, counted from 1, given the two before it. */
type Sequence = (n: number, last: number, beforeLast: number) => number;

function aNumberFrom(least: number, most = Number.MAX_VALUE): Rule {
  const expected =
    most < Number.MAX_VALUE
      ? `a number from ${least} to ${most}`
      : `a finite number, ${least} or more`;
  return [expected, (value) => typeof value === 'number' && value >= least && value <= most];
}

const RULES: Record<keyof BackoffOptions, Rule> = {
  unit: ['a finite number above 0', (value) => Number.isFinite(value) && (value as number) > 0],
  jitter: aNumberFrom(0, 1),
  maxDelay: aDuration,
  maxAttempts: aCount,
  atLimit: oneOf('stop', 'restart', 'hold'),
};

function delays(sequence: Sequence, options: BackoffOptions): Iterable<number> {
  const { unit = 1000, jitter = 0, maxDelay = Infinity, maxAttempts = Infinity, atLimit } = options;
  return {
    *[Symbol.iterator]() {
      let last = 0;
      let beforeLast = 0;
      for (let n = 1; ; n++) {
        let term = n > maxAttempts ? last : sequence(n, last, beforeLast);
        // The first delay is never past the limit, so that a series is never empty.
        if (n > maxAttempts || (atLimit && n > 1 && term * unit > maxDelay)) {
          if (atLimit === 'restart') {
            n = 1;
            last = 0;
            term = sequence(n, 0, 0);
          } else if (atLimit !== 'hold') {
            return;
          }
        }
        [beforeLast, last] = [last, term];
        yield Math.min(term * unit, maxDelay) * (1 - jitter * Math.random());
      }
    },
  };
}

/**
 * Schedules of growing delays, for `interval` or any loop. Each can be iterated many times.
 *
 * @example
 * interval(reconnect, backoff.exponential({ unit: 500, maxDelay: 30_000 }), { mode: 'delay' });
 */
export const backoff = {
  /** 1, 2, 4, 8 … units, or the powers of `factor`. */
  exponential(options: BackoffOptions & { factor?: number } = {}): Iterable<number> {
    checkOptions(options, { ...RULES, factor: aNumberFrom(1) });
    const { factor = 2 } = options;
    return delays((n) => factor ** (n - 1), options);
  },
  /** 1, 1, 2, 3, 5 … units. */
  fibonacci(options: BackoffOptions = {}): Iterable<number> {
    checkOptions(options, RULES);
    return delays((n, last, beforeLast) => (n > 2 ? last + beforeLast : 1), options);
  },
  /** 1, 3, 4, 7, 11 … units. */
  lucas(options: BackoffOptions = {}): Iterable<number> {
    checkOptions(options, RULES);
    return delays((n, last, beforeLast) => (n > 2 ? last + beforeLast : 2 * n - 1), options);
  },
  /** 1, 2, 3, 4 … units, or `step` more each time. */
  arithmetic(options: BackoffOptions & { step?: number } = {}): Iterable<number> {
    checkOptions(options, { ...RULES, step: aNumberFrom(0) });
    const { step = 1 } = options;
    return delays((n) => 1 + step * (n - 1), options);
  },
  /** The Da Yan sequence, n² / 2 rounded down: 0, 2, 4, 8, 12 … units. */
  dayan(options: BackoffOptions = {}): Iterable<number> {
    checkOptions(options, RULES);
    return delays((n) => Math.floor(n ** 2 / 2), options);
  },
};
