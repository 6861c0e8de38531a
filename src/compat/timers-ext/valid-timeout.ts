import { mustBe } from '../../arguments.js';
import MAX_TIMEOUT from './max-timeout.js';

/**
 * Converts a value to a whole number of milliseconds, 0 or more. Throws a `TypeError` if that is
 * too long for a native timer. This is the drop-in replacement for `timers-ext/valid-timeout`.
 */
export default function validTimeout(value?: unknown): number {
  const timeout = Math.trunc(Number(value));
  if (timeout > MAX_TIMEOUT)
    throw new TypeError(mustBe('validTimeout', 'timeout', `at most ${MAX_TIMEOUT}`, value));
  return timeout > 0 ? timeout : 0;
}
