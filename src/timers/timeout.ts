import {
  aDuration,
  aFunction,
  anObject,
  aSignal,
  checkFunction,
  checkOptions,
  toDelay,
} from '../arguments.js';
import { clockOf } from '../host/clock.js';
import type { Service } from '../service/service.js';
import { isActive, TimerHandle, type Handle } from './handle.js';

/** Keeps a timeout from firing the moment a machine wakes, before its network is back. */
export interface SleepGuard {
  /** The most lateness, by the wall clock, with which the timeout still fires. Default: 1000. */
  maxLag?: number;
  /** Gives the new wait, which is guarded too. Default: the same delay again. */
  wait?: (delay: number, lag: number) => number;
}

/** Options for `timeout`. */
export interface TimeoutOptions {
  /** Clears the timeout when it aborts. */
  signal?: AbortSignal;
  sleepGuard?: SleepGuard;
}

/** What `timeout` returns. */
export interface TimeoutHandle extends Handle {
  /** Milliseconds until it fires, or 0 when nothing is to come. */
  readonly remaining: number;
  /**
   * Fires `delay` ms from now instead, or once more if it has fired. The default is the last delay
   * given. A paused timeout stays paused, with that time left.
   */
  reschedule(delay?: number): void;
}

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
    checkFunction(callback, 'callback');
    checkOptions(options, { signal: aSignal, sleepGuard: anObject });
    const { signal, sleepGuard } = options;
    if (sleepGuard) {
      checkOptions(sleepGuard, { maxLag: aDuration, wait: aFunction }, 'options.sleepGuard');
    }
    super(service, signal);
    this.guard = sleepGuard;
    this.reschedule(delay);
  }

  reschedule(delay = this.delay): void {
    this.delay = toDelay(delay);
    if (isActive(this.state)) {
      this.waitUntil(this.time() + this.delay);
    } else if (this.activate()) {
      this.waitUntil(this.time() + this.delay);
      this.enter(this.state);
    }
  }

  protected override waitUntil(deadline: number): void {
    super.waitUntil(deadline);
    if (this.guard) this.wallDeadline = this.wallNow() + this.remaining;
  }

  protected wake(): void {
    if (this.guard && this.waitsAgain(this.guard)) return;
    this.isWaiting = false;
    this.enter('finished');
    const { callback } = this;
    callback();
  }

  private waitsAgain({ maxLag = 1000, wait = (delay) => delay }: SleepGuard): boolean {
    const lag = this.wallNow() - this.wallDeadline;
    if (lag <= maxLag) return false;
    let next = this.delay;
    try {
      next = toDelay(wait(this.delay, lag));
    } finally {
      // If `wait` throws, the timeout is not lost. If it clears the timeout, that holds.
      if (isActive(this.state)) this.waitUntil(this.time() + next);
    }
    return true;
  }

  private wallNow(): number {
    return clockOf(this.service).wallNow();
  }
}
