import { checkFunction } from '../../arguments.js';
import { tick, type Wrapped } from './private/common.js';
import validTimeout from './valid-timeout.js';

/**
 * Replaces `timers-ext/delay`. Its handle must suit the global `clearTimeout`, so it uses the global
 * `setTimeout`, and keeps time in a hidden tab only after `install()`.
 */
export default function delay<This, Args extends unknown[]>(
  fn: Wrapped<This, Args>,
  timeout?: number | null,
): Wrapped<This, Args, ReturnType<typeof setTimeout> | undefined> {
  checkFunction(fn, 'fn');
  const wait = validTimeout(timeout);
  return function (...args) {
    const run = (): void => void fn.apply(this, args);
    return timeout === undefined ? void tick(run) : setTimeout(run, wait);
  };
}
