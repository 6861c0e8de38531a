import { clearTimeout, setTimeout } from '../../../index.js';
import { promiseClassOf, tick } from '../private/common.js';
import validTimeout from '../valid-timeout.js';

/**
 * Puts a time limit on the promise that is `this`. After `ms` milliseconds, the returned promise
 * rejects with an error whose `code` is `'PROMISE_TIMEOUT'`. This is the drop-in replacement for
 * `timers-ext/promise_/timeout`.
 *
 * @example
 * await timeout.call(fetch('/status'), 5000);
 */
export default function timeout<Value>(
  this: PromiseLike<Value>,
  ms?: number | null,
): Promise<Value> {
  const SameClass = promiseClassOf(this);
  if (!SameClass)
    throw new TypeError('Call timeout with a promise as this, as in timeout.call(promise, ms)');
  const wait = validTimeout(ms);
  return new SameClass<Value>((resolve, reject) => {
    const expire = (): void =>
      reject(Object.assign(new Error('Operation timeout'), { code: 'PROMISE_TIMEOUT' }));
    const id = ms === undefined || ms === null ? void tick(expire) : setTimeout(expire, wait);
    const cancel = (): void => clearTimeout(id);
    this.then(resolve, reject);
    this.then(cancel, cancel);
  });
}
