import { aSignal, checkOptions, hasMethods } from '../../arguments.js';
import { DISPOSED, type Service } from '../../service/service.js';
import { startTimer } from '../basic.js';

/** Options for `sleep` and `withTimeout`. */
export interface AbortOptions {
  /** Rejects the promise with the signal's reason when it aborts. */
  signal?: AbortSignal;
}

/**
 * Runs `work`, unless the signal has aborted, and follows it until the signal aborts. However it
 * ends, the listener is removed, and `cleanUp` gets the reason if there was a failure.
 */
export function untilAborted<Value>(
  signal: AbortSignal | undefined,
  work: (resolve: (value: Value) => void, reject: (reason: unknown) => void) => void,
  cleanUp: (failure?: { reason: unknown }) => void,
): Promise<Value> {
  return new Promise((resolve, reject) => {
    let isSettled = false;
    const settle = (failure?: { reason: unknown }): void => {
      if (isSettled) return;
      isSettled = true;
      signal?.removeEventListener('abort', onAbort);
      cleanUp(failure);
    };
    const fail = (reason: unknown): void => {
      reject(reason);
      settle({ reason });
    };
    const succeed = (value: Value): void => {
      resolve(value);
      settle();
    };
    const onAbort = (): void => fail(signal?.reason);

    if (signal?.aborted) return onAbort();
    signal?.addEventListener('abort', onAbort);
    try {
      work(succeed, fail);
    } catch (error) {
      fail(error);
    }
  });
}

/** Starts a timer for a promise, which is rejected if the service is disposed first. */
function startDeadline(
  service: Service,
  delay: unknown,
  onDue: () => void,
  reject: (reason: unknown) => void,
): number {
  const onClear = (): void => {
    if (service.isDisposed()) reject(new Error(DISPOSED));
  };
  return startTimer(service, false, onDue, delay, [], { onClear }).id;
}

export function sleepOn(
  service: Service,
  delay?: number,
  options: AbortOptions = {},
): Promise<void> {
  checkOptions(options, { signal: aSignal });
  let id: number | undefined;
  return untilAborted<void>(
    options.signal,
    (resolve, reject) => {
      id = startDeadline(service, delay, resolve, reject);
    },
    () => service.clear(id),
  );
}

export function withTimeoutOn<Value>(
  service: Service,
  work: PromiseLike<Value> | ((signal: AbortSignal) => Value | PromiseLike<Value>),
  delay: number,
  options: AbortOptions = {},
): Promise<Value> {
  if (typeof work !== 'function' && !hasMethods(work, 'then')) {
    throw new TypeError('work must be a promise or a function');
  }
  checkOptions(options, { signal: aSignal });
  // Adopted once, since a lazy thenable starts its work at each `then`. Its rejection counts as
  // handled even if the signal has aborted already.
  const task = typeof work === 'function' ? work : Promise.resolve(work);
  if (typeof task !== 'function') task.catch(() => undefined);

  const controller = new AbortController();
  let id: number | undefined;
  return untilAborted<Value>(
    options.signal,
    (resolve, reject) => {
      const expire = (): void =>
        reject(Object.assign(new Error(`Timed out after ${delay} ms`), { name: 'TimeoutError' }));
      id = startDeadline(service, delay, expire, reject);
      Promise.resolve(typeof task === 'function' ? task(controller.signal) : task).then(
        resolve,
        reject,
      );
    },
    (failure) => {
      service.clear(id);
      if (failure) controller.abort(failure.reason);
    },
  );
}
