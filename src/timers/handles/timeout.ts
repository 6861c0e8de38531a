import {
  aDuration,
  aFunction,
  anObject,
  aSignal,
  checkFunction,
  checkOptions,
  toDelay,
} from '../../arguments.js';
import type { Service } from '../../service/service.js';
import { Alarm } from '../alarms/alarm.js';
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
    super(service, signal, Alarm);
    this.guard = sleepGuard;
    this.reschedule(delay);
  }

  reschedule(delay = this.delay): void {
    this.delay = toDelay(delay);
    if (isActive(this.current)) {
      this.waitFor(this.delay, this.alarm.rebind());
    } else if (this.activate()) {
      this.waitFor(this.delay, this.alarm.rebind());
      this.notify();
    }
  }

  protected override carryOn(): void {
    super.carryOn();
    this.noteWallDeadline();
  }

  protected wake(): void {
    if (this.guard && this.waitsAgain(this.guard)) return;
    this.halt('finished');
    const { callback } = this;
    callback();
  }

  private waitFor(delay: number, now: number): void {
    this.alarm.set(now + delay, now);
    this.noteWallDeadline();
  }

  private noteWallDeadline(): void {
    if (this.guard) this.wallDeadline = this.wallNow() + this.remaining;
  }

  private waitsAgain({ maxLag = 1000, wait = (delay) => delay }: SleepGuard): boolean {
    const lag = this.wallNow() - this.wallDeadline;
    if (lag <= maxLag) return false;
    let next = this.delay;
    try {
      next = toDelay(wait(this.delay, lag));
    } finally {
      // If `wait` throws, the timeout is not lost. If it clears the timeout, that holds.
      if (isActive(this.current)) this.waitFor(next, this.alarm.now());
    }
    return true;
  }

  private wallNow(): number {
    return this.alarm.timer.backend.wallNow();
  }
}
