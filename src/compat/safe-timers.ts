import { checkFunction, toDelay, type Callback } from '../arguments.js';
import * as core from '../index.js';
import { createChain } from './support/chain.js';

/** A timeout that follows the system clock. It does not run until you call `fireIn` or `fireAt`. */
export class Timeout<Args extends unknown[] = []> {
  /** When the timeout fires, in milliseconds since the epoch. */
  timestamp: number | null = null;
  private id: number | undefined;

  constructor(
    private readonly callback: Callback<Args>,
    private readonly args?: Args,
    private readonly thisArg?: unknown,
  ) {
    checkFunction('Timeout', 'callback', callback);
  }

  /** Makes the timeout fire `ms` milliseconds from now. */
  fireIn(ms?: number): void {
    this.fireAt(Date.now() + toDelay(ms));
  }

  /** Makes the timeout fire at the given time. */
  fireAt(timestamp: Date | number): void {
    this.timestamp = Number(timestamp);
    this.reschedule(this.timestamp - Date.now());
  }

  /** Cancels the wait, and calls the callback synchronously. */
  fireNow(): void {
    this.clear();
    this.callback.apply(this.thisArg, this.args ?? ([] as unknown as Args));
  }

  /**
   * Checks again in `ms` milliseconds whether the deadline has come. The deadline does not move.
   */
  reschedule(ms: number): void {
    this.clear();
    const check = (): void => {
      const rest = Number(this.timestamp) - Date.now();
      if (rest > 0) this.reschedule(rest);
      else this.fireNow();
    };
    this.id = core.setTimeoutAt(check, Date.now() + Math.min(toDelay(ms), safeTimers.maxInterval));
  }

  /** Cancels the timeout. */
  clear(): void {
    core.clearTimeout(this.id);
  }
}

/** An interval that follows the system clock. It does not run until you call `fireEvery`. */
export class Interval<Args extends unknown[] = []> {
  interval: number | null = null;
  readonly timeout: Timeout<Args>;
  private readonly wait: (delay: number) => void;

  constructor(callback: Callback<Args>, args?: Args, thisArg?: unknown) {
    checkFunction('Interval', 'callback', callback);
    const chain = createChain(
      (_, delay) => this.timeout.fireIn(delay),
      () => this.timeout.clear(),
      () => {
        chain.wait(this.interval ?? 0);
        callback.apply(thisArg, args ?? ([] as unknown as Args));
      },
    );
    this.timeout = new Timeout<Args>(chain.tick, args);
    this.wait = chain.wait;
  }

  /** Starts calling the callback every `ms` milliseconds. */
  fireEvery(ms?: number): void {
    this.interval = toDelay(ms);
    this.wait(this.interval);
  }

  /** Cancels the interval. */
  clear(): void {
    this.timeout.clear();
  }
}

/** Calls `callback` once after `ms` milliseconds, however long that is. */
export function setTimeout<Args extends unknown[]>(
  this: unknown,
  callback: Callback<Args>,
  ms?: number,
  ...args: Args
): Timeout<Args> {
  const timeout = new Timeout(callback, args, this);
  timeout.fireIn(ms);
  return timeout;
}

/** Calls `callback` once, when the system clock reaches `timestamp`. */
export function setTimeoutAt<Args extends unknown[]>(
  this: unknown,
  callback: Callback<Args>,
  timestamp: Date | number,
  ...args: Args
): Timeout<Args> {
  const timeout = new Timeout(callback, args, this);
  timeout.fireAt(timestamp);
  return timeout;
}

/** Calls `callback` every `ms` milliseconds, however long that is. */
export function setInterval<Args extends unknown[]>(
  this: unknown,
  callback: Callback<Args>,
  ms?: number,
  ...args: Args
): Interval<Args> {
  const interval = new Interval(callback, args, this);
  interval.fireEvery(ms);
  return interval;
}

/** Cancels a `Timeout` or an `Interval`. Any other value is ignored. */
export function clearTimeout(handle?: { clear(): unknown } | null): void {
  if (typeof handle?.clear === 'function') handle.clear();
}

/** Does the same as `clearTimeout`. */
export const clearInterval = clearTimeout;

/** This is the drop-in replacement for `safe-timers`. */
const safeTimers = {
  /** The most milliseconds that pass between two checks of a deadline. */
  maxInterval: 2147483647,
  Timeout,
  Interval,
  setTimeout,
  setTimeoutAt,
  setInterval,
  clearTimeout,
  clearInterval,
};

export default safeTimers;
