import { aSignal, hasMethods, mustBe } from '../../arguments.js';
import { listenForAbort, stopListeningForAbort } from '../../host/abort.js';
import { DISPOSED, type Service } from '../../service/service.js';
import { startTimer } from '../basic.js';
import { readDelay, readOptions } from '../mistakes.js';

/** Options for `sleep` and `withTimeout`. */
export interface AbortOptions {
  /** Aborting this signal rejects the promise with the signal's reason. */
  signal?: AbortSignal;
}

/**
 * Returns a promise that `work` settles, or that rejects when the signal aborts. If the signal has
 * already aborted, `work` is not called. Afterwards this removes its abort listener and calls
 * `cleanUp`, with the reason if the promise was rejected.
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
      stopListeningForAbort(signal, onAbort);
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
    listenForAbort(signal, onAbort);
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
  delay: number,
  onDue: () => void,
  reject: (reason: unknown) => void,
): number {
  const onClear = (): void => {
    if (service.isDisposed) reject(new Error(DISPOSED));
  };
  return startTimer(service, false, onDue, delay, [], { onClear }).id;
}

/** Implements `sleep` on a given service. */
export function sleepOn(
  service: Service,
  delay?: number,
  options: AbortOptions = {},
): Promise<void> {
  const { signal } = readOptions('sleep', options, { signal: aSignal });
  let id: number | undefined;
  return untilAborted<void>(
    signal,
    (resolve, reject) => {
      id = startDeadline(service, readDelay(delay, 'sleep(delay, options)'), resolve, reject);
    },
    () => service.clear(id),
  );
}

/** Implements `withTimeout` on a given service. */
export function withTimeoutOn<Value>(
  service: Service,
  work: PromiseLike<Value> | ((signal: AbortSignal) => Value | PromiseLike<Value>),
  delay: number,
  options: AbortOptions = {},
): Promise<Value> {
  if (typeof work !== 'function' && !hasMethods(work, 'then')) {
    throw new TypeError(mustBe('withTimeout', 'work', 'a promise or a function', work));
  }
  const { signal } = readOptions('withTimeout', options, { signal: aSignal });
  // A lazy thenable starts its work at each call of `then`, so it is wrapped only once. Its rejection
  // counts as handled even if the signal has already aborted.
  const task = typeof work === 'function' ? work : Promise.resolve(work);
  if (typeof task !== 'function') task.catch(() => undefined);

  const controller = new AbortController();
  let id: number | undefined;
  return untilAborted<Value>(
    signal,
    (resolve, reject) => {
      const wait = readDelay(delay, 'withTimeout(work, delay, options)');
      const expire = (): void =>
        reject(Object.assign(new Error(`Timed out after ${wait} ms`), { name: 'TimeoutError' }));
      id = startDeadline(service, wait, expire, reject);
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
