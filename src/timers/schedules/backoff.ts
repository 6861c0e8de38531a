import { aCount, aDuration, checkOptions, oneOf, type Rule } from '../../arguments.js';

/** Options for every kind of `backoff`. */
export interface BackoffOptions {
  /** Each number in the sequence is multiplied by this many milliseconds. Default: 1000. */
  unit?: number;
  /** Shortens each delay at random, by up to this fraction. It is from 0 (the default) to 1. */
  jitter?: number;
  /** The longest delay, in milliseconds. By default there is no limit. */
  maxDelay?: number;
  /** The number of delays. By default there is no limit. */
  maxAttempts?: number;
  /**
   * What happens when `maxDelay` or `maxAttempts` is reached: the delays stop, restart from the first,
   * or hold their value. By default they hold at `maxDelay`, and stop after `maxAttempts`.
   */
  atLimit?: 'stop' | 'restart' | 'hold';
}

/** Returns term n of a sequence, counted from 1, given the two terms before it. */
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
 * Creates schedules of growing delays, for retries with `interval` or in any loop. Each schedule can
 * be iterated many times.
 *
 * @example
 * interval(reconnect, backoff.exponential({ unit: 500, maxDelay: 30_000 }), { mode: 'delay' });
 */
export const backoff = {
  /** Returns delays of 1, 2, 4, 8 … units. Each is `factor` times the one before (default: 2). */
  exponential(options: BackoffOptions & { factor?: number } = {}): Iterable<number> {
    checkOptions('backoff.exponential', options, { ...RULES, factor: aNumberFrom(1) });
    const { factor = 2 } = options;
    return delays((n) => factor ** (n - 1), options);
  },
  /** Returns delays of 1, 1, 2, 3, 5 … units. */
  fibonacci(options: BackoffOptions = {}): Iterable<number> {
    checkOptions('backoff.fibonacci', options, RULES);
    return delays((n, last, beforeLast) => (n > 2 ? last + beforeLast : 1), options);
  },
  /** Returns delays of 1, 3, 4, 7, 11 … units. */
  lucas(options: BackoffOptions = {}): Iterable<number> {
    checkOptions('backoff.lucas', options, RULES);
    return delays((n, last, beforeLast) => (n > 2 ? last + beforeLast : 2 * n - 1), options);
  },
  /** Returns delays of 1, 2, 3, 4 … units. Each is `step` units longer than the last (default: 1). */
  arithmetic(options: BackoffOptions & { step?: number } = {}): Iterable<number> {
    checkOptions('backoff.arithmetic', options, { ...RULES, step: aNumberFrom(0) });
    const { step = 1 } = options;
    return delays((n) => 1 + step * (n - 1), options);
  },
  /** Returns delays of 0, 2, 4, 8, 12 … units. This is the Da Yan sequence: n² / 2, rounded down. */
  dayan(options: BackoffOptions = {}): Iterable<number> {
    checkOptions('backoff.dayan', options, RULES);
    return delays((n) => Math.floor(n ** 2 / 2), options);
  },
};
