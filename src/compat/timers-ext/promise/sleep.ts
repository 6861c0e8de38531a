import { setTimeout } from '../../../index.js';
import { promiseClassOf, tick } from '../private/common.js';
import validTimeout from '../valid-timeout.js';

/** Replaces `timers-ext/promise/sleep`. */
export default function sleep(this: unknown, timeout?: number | null): Promise<void> {
  const wait = validTimeout(timeout);
  return new (promiseClassOf(this) ?? Promise)<void>((resolve) => {
    if (timeout === undefined || timeout === null) tick(resolve);
    else setTimeout(resolve, wait);
  });
}
