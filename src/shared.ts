import { aPeriod, check, type Callback } from './arguments.js';
import { markHandle } from './host/handle-mark.js';
import { joinIdleTimeout } from './shared/deadline/idle-timeout.js';
import type {
  IdleSnapshot,
  IdleState,
  IdleTimeout,
  IdleTimeoutOptions,
} from './shared/deadline/idle-types.js';
import {
  joinInterval,
  type SharedInterval,
  type SharedIntervalOptions,
} from './shared/interval/interval.js';
import type { SharedOptions } from './shared/membership/member.js';
import { currentWindow, tabFor } from './shared/page/current-tab.js';
import { joinTimeout, type SharedTimeout } from './shared/deadline/timeout.js';

export type { SharedInterval, SharedIntervalOptions, SharedOptions, SharedTimeout };
export type { IdleSnapshot, IdleState, IdleTimeout, IdleTimeoutOptions };

/**
 * Runs `work` once per period in just one of the tabs that use the same `name`, and gives the result
 * to all of them. The schedule is stored, so it continues across a reload. The signal that `work`
 * receives aborts when the run exceeds its time limit, the `lease` option.
 *
 * `period` is a number of milliseconds, or a function that takes a run's result and returns the wait
 * until the next run. That function can return `Infinity` to wait for `runNow()` or for a new tab.
 *
 * The wait that a `period` function returns counts from the end of the run, and is stored for all
 * tabs. It must be 1 or more. If the function throws or returns anything else, the run fails.
 *
 * `name` has 1 to 200 UTF-16 code units. Joining more than 2,000 names at a time throws a
 * `RangeError`. If a page joins a name twice, as after a hot reload, the latest `work` runs, and
 * both `onResult` functions are called until you clear one.
 *
 * @example
 * sharedInterval('inbox', (signal) => countUnread(signal), 30_000, {
 *   immediate: true,
 *   onResult: showBadge,
 * });
 *
 * @example
 * sharedInterval('token', fetchToken, (token) => token.expiresIn * 800, { onResult: saveToken });
 */
export function sharedInterval<Result>(
  name: string,
  work: (signal: AbortSignal) => Result | PromiseLike<Result>,
  period: number | ((result: Result) => number),
  options?: SharedIntervalOptions<Result>,
): SharedInterval {
  return markHandle(
    joinInterval(tabFor('sharedInterval', 'interval', name), name, work, period, options),
  );
}

/**
 * Sets one deadline for all tabs that use the same `name`, and calls `callback` once in each of them
 * when it passes. The first tab sets the deadline `delay` milliseconds ahead. Later tabs, and a page
 * that is reloaded, use the stored deadline. A tab reads that deadline again before it fires, and
 * leaves the timeout when it has fired.
 *
 * @example
 * const hold = sharedTimeout('cart', releaseSeats, 10 * 60_000);
 * addButton.addEventListener('click', () => hold.reschedule());
 */
export function sharedTimeout(
  name: string,
  callback: Callback,
  delay: number,
  options?: SharedOptions,
): SharedTimeout;
export function sharedTimeout(
  name: string,
  callback: Callback<[value: void]>,
  delay: number,
  options?: SharedOptions,
): SharedTimeout;
export function sharedTimeout(
  name: string,
  callback: Callback,
  delay: number,
  options?: SharedOptions,
): SharedTimeout {
  return markHandle(
    joinTimeout(tabFor('sharedTimeout', 'timeout', name), name, callback, delay, options),
  );
}

/**
 * Keeps one inactivity deadline for all tabs that use the same `name`. The timeout expires when the
 * user has not pressed a key, moved a pointer, scrolled or touched any of them for `delay`
 * milliseconds. It stays expired, even after a reload, until a tab calls `restart()`.
 *
 * All tabs use the delay that was given last. A change of the delay is not activity, and does not
 * undo an expiry. Input after the deadline does not count, so a laptop that wakes an hour late is
 * expired even if the mouse moves before any timer fires.
 *
 * @example
 * const idle = idleTimeout('session', 15 * 60_000, {
 *   warnBefore: 60_000,
 *   onChange(state) {
 *     if (state === 'expired' && location.pathname !== '/login') location.replace('/login');
 *   },
 * });
 * stayButton.addEventListener('click', idle.extend);
 */
export function idleTimeout(
  name: string,
  delay: number,
  options?: IdleTimeoutOptions,
): IdleTimeout {
  const tab = tabFor('idleTimeout', 'timeout', name);
  // Only the hook takes `null`, because it can be given a delay later.
  if (delay === null) check('idleTimeout', 'delay', delay, aPeriod);
  return markHandle(joinIdleTimeout(tab, currentWindow(), name, delay, options).handle);
}
