import { checkFunction, toDelay } from '../arguments.js';
import type { Service } from '../service/service.js';
import { Timeout } from './timeout.js';

/** What `debounce` and `throttle` return. */
export interface RateLimited<Args extends unknown[], This = unknown> {
  (this: This, ...args: Args): void;
  /** Drops the call that waits, if any, and starts afresh. */
  cancel(): void;
  /** Makes the call that waits, if any, now. */
  flush(): void;
}

/**
 * Keeps the latest call, and makes it when a window of `delay` ms closes. To debounce, each call
 * opens the window anew. To throttle, each run opens it, and a call outside a window runs at once.
 */
export function limitRate<Args extends unknown[], This>(
  service: Service,
  kind: 'debounce' | 'throttle',
  callback: (this: This, ...args: Args) => unknown,
  delay?: number,
): RateLimited<Args, This> {
  checkFunction(callback, 'callback');
  const wait = toDelay(delay);
  let window: Timeout | undefined;
  let waiting: (() => unknown) | undefined;

  function openWindow(): void {
    if (window?.state === 'running') window.reschedule();
    else window = new Timeout(service, flush, wait);
  }

  function cancel(): void {
    waiting = undefined;
    window?.clear();
  }

  function flush(): void {
    const call = waiting;
    if (!call) return;
    cancel();
    if (kind === 'throttle') openWindow();
    call();
  }

  function limited(this: This, ...args: Args): void {
    const isInWindow = window?.state === 'running';
    if (kind === 'debounce') openWindow();
    waiting = () => callback.apply(this, args);
    if (kind === 'throttle' && !isInWindow) flush();
  }

  return Object.assign(limited, { cancel, flush });
}
