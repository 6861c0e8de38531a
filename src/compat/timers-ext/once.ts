import { checkFunction } from '../../arguments.js';
import { debounce } from '../../index.js';
import { tick, type Wrapped } from './private/common.js';
import validTimeout from './valid-timeout.js';

/**
 * Returns a function that merges repeated calls into one call of `fn`. That call comes `timeout`
 * milliseconds after the last one, or in the next tick if there is no timeout. This is the drop-in
 * replacement for `timers-ext/once`.
 */
export default function once<This, Args extends unknown[]>(
  fn: Wrapped<This, Args>,
  timeout?: number | null,
): Wrapped<This, Args, void> {
  checkFunction('once', 'fn', fn);
  if (timeout !== undefined && timeout !== null) return debounce(fn, validTimeout(timeout));
  let isWaiting = false;
  return function (...args) {
    if (isWaiting) return;
    isWaiting = true;
    tick(() => {
      isWaiting = false;
      fn.apply(this, args);
    });
  };
}
