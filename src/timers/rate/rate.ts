import {
  aBoolean,
  aDuration,
  aSignal,
  checkFunction,
  checkOptions,
  toDelay,
} from '../../arguments.js';
import type { Service } from '../../service/service.js';
import { Timeout } from '../handles/timeout.js';

/** What `debounce` and `throttle` return. */
export interface RateLimited<Args extends unknown[], This = unknown> {
  (this: This, ...args: Args): void;
  /** Drops the call that waits, if any, and starts afresh. */
  cancel(): void;
  /** Makes the call that waits, if any, now. */
  flush(): void;
}

/** Options for `throttle`. */
export interface ThrottleOptions {
  /** Makes the first call of a burst at once. Default: `true` to throttle, `false` to debounce. */
  leading?: boolean;
  /** Makes the latest call when the wait ends. Default: `true`. */
  trailing?: boolean;
  /** Drops the call that waits, and all later ones, when it aborts. */
  signal?: AbortSignal;
}

/** Options for `debounce`. */
export interface DebounceOptions extends ThrottleOptions {
  /** The longest that calls may put the callback off. It counts as no less than `delay`. */
  maxWait?: number;
}

const RULES = { leading: aBoolean, trailing: aBoolean, signal: aSignal };

/** A span of time that can be opened again and again. */
interface Window {
  open(): void;
  close(): void;
  isOpen(): boolean;
  /** Its time is up, but the page has been too busy to run its timer. */
  isOverdue(): boolean;
  /** It was closed before its time: by `close`, by the signal, or with its service. */
  isCut(): boolean;
}

function createWindow(
  service: Service,
  length: number,
  onEnd: () => void,
  signal?: AbortSignal,
): Window {
  let timeout: Timeout | undefined;
  const isOpen = (): boolean => timeout?.state === 'running';
  return {
    open() {
      if (isOpen()) timeout?.reschedule();
      else timeout = new Timeout(service, onEnd, length, { signal });
    },
    close: () => timeout?.clear(),
    isOpen,
    isOverdue: () => length > 0 && isOpen() && !timeout?.remaining,
    isCut: () => timeout?.state === 'cleared',
  };
}

export function debounceOn<Args extends unknown[], This>(
  service: Service,
  callback: (this: This, ...args: Args) => unknown,
  delay?: number,
  options: DebounceOptions = {},
): RateLimited<Args, This> {
  checkFunction(callback, 'callback');
  checkOptions(options, { ...RULES, maxWait: aDuration });
  const { leading = false, trailing = true, maxWait, signal } = options;
  const wait = toDelay(delay);
  /** Each call opens it anew. A burst of calls lasts while it is open. */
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
    const startsBurst = !quiet.isOpen() || limit?.isOpen() === false;
    const isOverdue = limit?.isOverdue();
    quiet.open();
    if (startsBurst || isOverdue) limit?.open();
    const runsNow = startsBurst ? leading : isOverdue;
    waiting = runsNow ? undefined : call;
    if (runsNow) call();
  }

  return Object.assign(debounced, { cancel, flush });
}

export function throttleOn<Args extends unknown[], This>(
  service: Service,
  callback: (this: This, ...args: Args) => unknown,
  delay?: number,
  options: ThrottleOptions = {},
): RateLimited<Args, This> {
  checkFunction(callback, 'callback');
  checkOptions(options, RULES);
  const { leading = true, trailing = true, signal } = options;
  /** Each run opens it, so that no two are closer than `delay`. */
  const window = createWindow(service, toDelay(delay), flush, signal);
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
    const isOverdue = window.isOverdue();
    const isFree = isOverdue || !window.isOpen();
    const runsNow = isFree && (leading || (isOverdue && !!waiting));
    if (isFree) window.open();
    waiting = trailing && !runsNow ? call : undefined;
    if (runsNow) call();
  }

  return Object.assign(throttled, { cancel, flush });
}
