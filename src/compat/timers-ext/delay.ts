import { checkFunction } from '../../arguments.js';
import { tick, type Wrapped } from './private/common.js';
import validTimeout from './valid-timeout.js';

/**
 * Returns a function that calls `fn` after `timeout` milliseconds, or in the next tick if there is
 * no timeout. This is the drop-in replacement for `timers-ext/delay`. It uses the global
 * `setTimeout`, so that the global `clearTimeout` can cancel the call. To keep time in a hidden
 * tab, also import `wakeful-timers/auto`.
 */
export default function delay<This, Args extends unknown[]>(
  fn: Wrapped<This, Args>,
  timeout?: number | null,
): Wrapped<This, Args, ReturnType<typeof setTimeout> | undefined> {
  checkFunction('delay', 'fn', fn);
  const wait = validTimeout(timeout);
  return function (...args) {
    const run = (): void => void fn.apply(this, args);
    return timeout === undefined ? void tick(run) : setTimeout(run, wait);
  };
}
