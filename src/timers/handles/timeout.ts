import {
  aDuration,
  aFunction,
  anObject,
  aSignal,
  checkFunction,
  checkOptions,
} from '../../arguments.js';
import type { Service } from '../../service/service.js';
import { Alarm } from '../alarms/alarm.js';
import { readDelay, readOptions } from '../mistakes.js';
import { checkReceiver, isActive, TimerHandle, type Handle } from './handle.js';

/** Stops a timeout from firing the moment a computer wakes up, before its network is back. */
export interface SleepGuard {
  /**
   * If the timeout is more than this many milliseconds late by the system clock, it waits again.
   * Default: 1000.
   */
  maxLag?: number;
  /**
   * Returns how long to wait again, given the timeout's delay and how late it is. The new wait is
   * guarded too. By default the timeout waits for its whole delay again.
   *
   * If this function calls `reschedule()` or `clear()`, the value that it returns is ignored.
   */
  wait?: (delay: number, lag: number) => number;
}

/** Options for `timeout`. */
export interface TimeoutOptions {
  /** Aborting this signal clears the timeout. */
  signal?: AbortSignal;
  /** Makes the timeout wait again, instead of firing, if the computer slept past its deadline. */
  sleepGuard?: SleepGuard;
}

/** The handle that `timeout` returns. */
export interface TimeoutHandle extends Handle {
  /** The milliseconds until the timeout fires. It is 0 once the timeout has fired or been cleared. */
  readonly remaining: number;
  /**
   * Makes the timeout fire `delay` milliseconds from now, even if it has already fired. Without an
   * argument, the most recent delay is used. A paused timeout stays paused, with that time left.
   */
  reschedule(delay?: number): void;
}

/** Implements `timeout`. */
export class Timeout extends TimerHandle implements TimeoutHandle {
  private readonly guard: SleepGuard | undefined;
  private delay = 0;
  private wallDeadline = 0;

  constructor(
    service: Service,
    private readonly callback: () => unknown,
    delay?: number,
    options: TimeoutOptions = {},
  ) {
    checkFunction('timeout', 'callback', callback);
    const { signal, sleepGuard } = readOptions('timeout', options, {
      signal: aSignal,
      sleepGuard: anObject,
    });
    if (sleepGuard) {
      checkOptions(
        'timeout',
        sleepGuard,
        { maxLag: aDuration, wait: aFunction },
        'options.sleepGuard',
      );
    }
    super(service, signal, Alarm);
    this.guard = sleepGuard;
    this.delay = readDelay(delay, 'timeout(callback, delay, options)');
    this.reschedule();
  }

  reschedule(delay?: number): void {
    checkReceiver(this, 'reschedule');
    if (delay !== undefined) this.delay = readDelay(delay, 'reschedule(delay)');
    if (isActive(this.current)) {
      this.waitFor(this.delay, this.alarm.rebind());
    } else if (this.activate()) {
      this.waitFor(this.delay, this.alarm.rebind());
      this.notify();
    }
  }

  protected override continueWait(): void {
    this.alarm.rebind();
    this.noteWallDeadline(this.remaining);
    super.continueWait();
  }

  protected wake(): void {
    if (this.guard && this.waitsAgain(this.guard)) return;
    this.halt('finished');
    const { callback } = this;
    callback();
  }

  private waitFor(delay: number, now: number): void {
    this.noteWallDeadline(delay);
    this.alarm.set(now + delay, now);
  }

  private noteWallDeadline(delay: number): void {
    if (this.guard) this.wallDeadline = this.alarm.wallNow() + delay;
  }

  private waitsAgain({ maxLag = 1000, wait = (delay) => delay }: SleepGuard): boolean {
    const lag = this.alarm.wallNow() - this.wallDeadline;
    if (lag <= maxLag) return false;
    let next = this.delay;
    try {
      next = readDelay(wait(this.delay, lag), 'sleepGuard: { wait: () => delay }');
    } finally {
      // The timeout survives an error in `wait`, but a `clear()` or `reschedule()` in there wins.
      if (isActive(this.current) && !this.alarm.isSet) this.waitFor(next, this.alarm.now());
    }
    return true;
  }
}
