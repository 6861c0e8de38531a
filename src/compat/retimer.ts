import { mustBe, type Callback } from '../arguments.js';
import { timeout, type TimeoutHandle } from '../index.js';
import { nativeDelay } from './support/native-delay.js';

/** A timeout that is cheap to reschedule. */
export class Retimer<Args extends unknown[] = []> {
  private readonly handle: TimeoutHandle;

  constructor(callback: Callback<Args>, ms: number, args?: Args) {
    this.handle = timeout(() => callback.call(null, ...((args ?? []) as Args)), nativeDelay(ms));
  }

  /**
   * Makes the timeout fire `ms` milliseconds from now. With no argument, it uses the most recent
   * duration. Returns `false` if the timeout has been cleared.
   */
  reschedule(ms?: number): boolean {
    this.handle.reschedule(ms === undefined || ms === null ? undefined : nativeDelay(ms));
    return this.handle.state !== 'cleared';
  }

  /** Cancels the timeout permanently. */
  clear(): void {
    this.handle.clear();
  }
}

function retimer<Args extends unknown[]>(
  callback: Callback<Args>,
  ms: number,
  ...args: Args
): Retimer<Args> {
  if (typeof callback !== 'function')
    throw new Error(mustBe('retimer', 'callback', 'a function', callback));
  if (typeof ms !== 'number')
    throw new Error(mustBe('retimer', 'timeout', 'a number of milliseconds', ms));
  return new Retimer(callback, ms, args);
}

/**
 * Calls `callback` after `ms` milliseconds, and returns a timeout that you can reschedule. This is
 * the drop-in replacement for `retimer`.
 *
 * @example
 * const timer = retimer(hideToolbar, 3000);
 * timer.reschedule(5000);
 */
export default Object.assign(retimer, { Retimer });
