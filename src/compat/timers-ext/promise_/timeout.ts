import { clearTimeout, setTimeout } from '../../../index.js';
import { promiseClassOf, tick } from '../private/common.js';
import validTimeout from '../valid-timeout.js';

/** Replaces `timers-ext/promise_/timeout`. Call it with a promise as `this`. */
export default function timeout<Value>(
  this: PromiseLike<Value>,
  ms?: number | null,
): Promise<Value> {
  const SameClass = promiseClassOf(this);
  if (!SameClass) throw new TypeError('this must be a promise');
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
