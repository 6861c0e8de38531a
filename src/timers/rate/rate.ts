import { aBoolean, aDuration, aSignal, checkFunction } from '../../arguments.js';
import type { Service } from '../../service/service.js';
import { readDelay, readOptions } from '../mistakes.js';
import { createWindow } from './window.js';

/** A `Callback` that has a `this`. */
export type Method<Args extends unknown[], This> =
  ((this: This, ...args: Args) => void) | ((this: This, ...args: Args) => PromiseLike<unknown>);

/** The function that `debounce` and `throttle` return. */
export interface RateLimited<Args extends unknown[], This = unknown> {
  /** Asks for a call of the callback with these arguments. */
  (this: This, ...args: Args): void;
  /** Cancels the pending call, if there is one. The next call counts as the first. */
  cancel(): void;
  /** Runs the pending call now, if there is one. */
  flush(): void;
}

/** Options for `throttle`. */
export interface ThrottleOptions {
  /** Runs the first call of a burst at once. Default: `true` for `throttle`, `false` for `debounce`. */
  leading?: boolean;
  /** Runs the latest call when the wait ends. Default: `true`. */
  trailing?: boolean;
  /** Aborting this signal cancels the pending call, and makes later calls do nothing. */
  signal?: AbortSignal;
}

/** Options for `debounce`. */
export interface DebounceOptions extends ThrottleOptions {
  /** The most milliseconds by which repeated calls can postpone the callback. The minimum is `delay`. */
  maxWait?: number;
}

const RULES = { leading: aBoolean, trailing: aBoolean, signal: aSignal };

/** Implements `debounce` on a given service. */
export function debounceOn<Args extends unknown[], This>(
  service: Service,
  callback: (this: This, ...args: Args) => unknown,
  delay?: number,
  options: DebounceOptions = {},
): RateLimited<Args, This> {
  checkFunction('debounce', 'callback', callback);
  const settings = readOptions('debounce', options, { ...RULES, maxWait: aDuration });
  const { leading = false, trailing = true, maxWait, signal } = settings;
  const wait = readDelay(delay, 'debounce(callback, delay, options)');
  /** Each call reopens this window. A burst of calls lasts for as long as it is open. */
  const quiet = createWindow(service, wait, flush, signal);
  /** Opened at the start of a burst, and by each run. */
  const limit =
    maxWait === undefined
      ? undefined
      : createWindow(service, Math.max(maxWait, wait), onLimit, signal);
  let waiting: (() => unknown) | undefined;

  function takeWaiting(): (() => unknown) | undefined {
    const call = trailing && !quiet.isCut() ? waiting : undefined;
    waiting = undefined;
    return call;
  }

  function onLimit(): void {
    const call = takeWaiting();
    if (call) limit?.open();
    call?.();
  }

  function cancel(): void {
    waiting = undefined;
    quiet.close();
    limit?.close();
  }

  function flush(): void {
    const call = takeWaiting();
    cancel();
    call?.();
  }

  function debounced(this: This, ...args: Args): void {
    if (signal?.aborted) return;
    const call = (): unknown => callback.apply(this, args);
    if (quiet.isOnOtherClock()) cancel();
    const startsBurst = !quiet.isOpen() || limit?.isOpen() === false;
    const isOverdue = limit?.isOverdue();
    const runsNow = startsBurst ? leading : isOverdue;
    waiting = runsNow ? undefined : call;
    quiet.open();
    if (startsBurst || isOverdue) limit?.open();
    else limit?.keepOpen();
    if (runsNow) call();
  }

  return Object.assign(debounced, { cancel, flush });
}

/** Implements `throttle` on a given service. */
export function throttleOn<Args extends unknown[], This>(
  service: Service,
  callback: (this: This, ...args: Args) => unknown,
  delay?: number,
  options: ThrottleOptions = {},
): RateLimited<Args, This> {
  checkFunction('throttle', 'callback', callback);
  const { leading = true, trailing = true, signal } = readOptions('throttle', options, RULES);
  const wait = readDelay(delay, 'throttle(callback, delay, options)');
  /** Each run opens this window, so that no two runs are closer than `delay`. */
  const window = createWindow(service, wait, flush, signal);
  let waiting: (() => unknown) | undefined;

  function cancel(): void {
    waiting = undefined;
    window.close();
  }

  function flush(): void {
    const call = window.isCut() ? undefined : waiting;
    waiting = undefined;
    if (call) window.open();
    call?.();
  }

  function throttled(this: This, ...args: Args): void {
    if (signal?.aborted) return;
    const call = (): unknown => callback.apply(this, args);
    if (window.isOnOtherClock()) cancel();
    const isOverdue = window.isOverdue();
    const isFree = isOverdue || !window.isOpen();
    const runsNow = isFree && (leading || (isOverdue && !!waiting));
    waiting = trailing && !runsNow ? call : undefined;
    if (isFree) window.open();
    else window.keepOpen();
    if (runsNow) call();
  }

  return Object.assign(throttled, { cancel, flush });
}
