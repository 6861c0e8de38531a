import { setTimeout } from '../../../index.js';
import { promiseClassOf, tick } from '../private/common.js';
import validTimeout from '../valid-timeout.js';

/**
 * Returns a promise that resolves after `timeout` milliseconds, or in the next tick if there is no
 * timeout. This is the drop-in replacement for `timers-ext/promise/sleep`.
 */
export default function sleep(this: unknown, timeout?: number | null): Promise<void> {
  const wait = validTimeout(timeout);
  return new (promiseClassOf(this) ?? Promise)<void>((resolve) => {
    if (timeout === undefined || timeout === null) tick(resolve);
    else setTimeout(resolve, wait);
  });
}
