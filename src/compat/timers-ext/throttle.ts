import { throttle as throttleCalls } from '../../index.js';
import type { Wrapped } from './private/common.js';
import validTimeout from './valid-timeout.js';

/**
 * Returns a function that calls `fn` at most once every `timeout` milliseconds. This is the drop-in
 * replacement for `timers-ext/throttle`.
 */
export default function throttle<This, Args extends unknown[]>(
  fn: Wrapped<This, Args>,
  timeout?: number,
): Wrapped<This, Args, void> {
  return throttleCalls(fn, validTimeout(timeout));
}
