import { checkFunction, toDelay } from '../arguments.js';
import * as core from '../index.js';
import { createChain } from './support/chain.js';

type Callback<Args extends unknown[]> = (...args: Args) => unknown;

/** A timeout on the wall clock. It is unarmed until `fireIn` or `fireAt`. */
export class Timeout<Args extends unknown[] = []> {
  timestamp: number | null = null;
  private id: number | undefined;

  constructor(
    private readonly callback: Callback<Args>,
    private readonly args?: Args,
    private readonly thisArg?: unknown,
  ) {
    checkFunction(callback, 'callback');
  }

  fireIn(ms?: number): void {
    this.fireAt(Date.now() + toDelay(ms));
  }

  fireAt(timestamp: Date | number): void {
    this.timestamp = Number(timestamp);
    this.reschedule(this.timestamp - Date.now());
  }

  fireNow(): void {
    this.clear();
    this.callback.apply(this.thisArg, this.args ?? ([] as unknown as Args));
  }

  /** Moves only the next look at the deadline. */
  reschedule(ms: number): void {
    this.clear();
    const check = (): void => {
      const rest = Number(this.timestamp) - Date.now();
      if (rest > 0) this.reschedule(rest);
      else this.fireNow();
    };
    this.id = core.setTimeoutAt(check, Date.now() + Math.min(toDelay(ms), safeTimers.maxInterval));
  }

  clear(): void {
    core.clearTimeout(this.id);
  }
}

/** An interval on the wall clock. It is unarmed until `fireEvery`. */
export class Interval<Args extends unknown[] = []> {
  interval: number | null = null;
  readonly timeout: Timeout<Args>;
  private readonly wait: (delay: number) => void;

  constructor(callback: Callback<Args>, args?: Args, thisArg?: unknown) {
    checkFunction(callback, 'callback');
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

  fireEvery(ms?: number): void {
    this.interval = toDelay(ms);
    this.wait(this.interval);
  }

  clear(): void {
    this.timeout.clear();
  }
}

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

export function clearTimeout(handle?: { clear(): unknown } | null): void {
  if (typeof handle?.clear === 'function') handle.clear();
}

export const clearInterval = clearTimeout;

/** Replaces `safe-timers`. */
const safeTimers = {
  /** The longest wait between two looks at a deadline. */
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
