import {
  aBoolean,
  aFiniteNumber,
  aFunction,
  aPeriod,
  aSignal,
  checkFunction,
  checkOptions,
  toTime,
  type DateInput,
} from '../../arguments.js';
import type { Service } from '../../service/service.js';
import { isActive, type Handle, type TimerState } from './handle.js';
import { Series } from './series.js';

/** Options for `countdown`. */
export interface CountdownOptions {
  /** The time left is rounded up to a multiple of this. Default: 1000. */
  step?: number;
  /** The clock that the date is on, such as a server's, less the local one. Default: 0. */
  clockOffset?: number;
  /** With `false`, the countdown is idle until `start()`. */
  autostart?: boolean;
  /** Clears the countdown when it aborts. */
  signal?: AbortSignal;
  /** Takes the errors of the callback and the subscribers. Default: uncaught. */
  onError?: (error: unknown) => void;
}

/** What a countdown's callback gets. */
export interface CountdownTick {
  /** The time left, rounded up to the step. */
  readonly remaining: number;
}

/** A countdown as a value. The object is replaced at each tick and each change of state. */
export interface CountdownSnapshot extends CountdownTick {
  readonly state: TimerState;
}

/** What `countdown` returns. A pause keeps the time that is left, and so moves the date. */
export interface CountdownHandle extends Handle {
  /** Milliseconds until the date, not rounded. It is 0 once the countdown has ended. */
  readonly remaining: number;
  /** Starts it if it is idle or finished, and resumes it if it is paused. */
  start(): void;
  /** Makes it idle. Unlike in a pause, the date stays where it is. */
  stop(): void;
  /** Moves the date. A finished countdown runs again if that is in the future. */
  setDate(date: DateInput): void;
  /** Calls the listener now, and with each new snapshot. Works detached. */
  readonly subscribe: (listener: (snapshot: CountdownSnapshot) => void) => () => void;
  /** Works detached. */
  readonly getSnapshot: () => CountdownSnapshot;
}

/** Each value is worked out from the wall clock, never from the value before. */
export class Countdown extends Series<CountdownSnapshot> implements CountdownHandle {
  private readonly step: number;
  private readonly clockOffset: number;
  /** By the local clock. */
  private date: number;
  private wallPausedAt = 0;
  private value: number;
  /** Whether the callback has had `value` since the start. */
  private isTold = false;
  private snapshot: CountdownSnapshot | undefined;

  constructor(
    service: Service,
    private readonly callback: (tick: CountdownTick) => unknown,
    date: DateInput,
    options: CountdownOptions = {},
  ) {
    checkFunction(callback, 'callback');
    const time = toEnd(date);
    checkOptions(options, {
      step: aPeriod,
      clockOffset: aFiniteNumber,
      autostart: aBoolean,
      signal: aSignal,
      onError: aFunction,
    });
    super(service, options);
    this.step = options.step ?? 1000;
    this.clockOffset = options.clockOffset ?? 0;
    this.date = time - this.clockOffset;
    this.value = this.rounded();
    if (options.autostart !== false) this.begin();
  }

  override get remaining(): number {
    const { state } = this;
    if (state === 'finished' || state === 'cleared') return 0;
    return Math.max(0, this.date - (state === 'paused' ? this.wallPausedAt : this.alarm.wallNow()));
  }

  override pause(): void {
    if (this.current === 'running') this.wallPausedAt = this.alarm.wallNow();
    super.pause();
  }

  setDate(date: DateInput): void {
    this.date = toEnd(date) - this.clockOffset;
    this.wallPausedAt = this.alarm.wallNow();
    if (isActive(this.current)) {
      this.lookSoon();
    } else if (this.current === 'finished') {
      if (this.date > this.alarm.wallNow()) this.begin();
    } else if (this.current === 'idle') {
      this.value = this.rounded();
      this.notify();
    }
  }

  readonly getSnapshot = (): CountdownSnapshot => {
    const { state, value } = this;
    if (this.snapshot?.state !== state || this.snapshot.remaining !== value) {
      this.snapshot = { state, remaining: value };
    }
    return this.snapshot;
  };

  protected begin(): void {
    if (!this.activate()) return;
    this.isTold = false;
    this.lookSoon();
    this.wallPausedAt = this.alarm.wallNow();
    this.value = this.rounded();
    this.notify();
  }

  protected override carryOn(): void {
    this.date += this.alarm.wallNow() - this.wallPausedAt;
    this.alarm.cancel();
    super.carryOn();
    this.lookSoon();
  }

  protected wake(): void {
    const remaining = this.rounded();
    const isNews = !this.isTold || remaining !== this.value;
    this.value = remaining;
    this.isTold = true;
    // All is in order before the call, so that the callback may use any control.
    if (remaining) this.waitForChange();
    else this.halt('finished');
    if (isNews) void this.call(this.callback, { remaining });
    this.notify();
  }

  /** Rings when the value falls, or when the clock is set back so far that it rises. */
  private waitForChange(): void {
    const { alarm, date, step, value } = this;
    // With a step that has a fraction, rounding could put the change in the past, and so spin.
    const change = Math.max(date - value + step, Math.min(alarm.wallNow() + 1, date));
    alarm.setDate(change, date - value);
  }

  private lookSoon(): void {
    const now = this.alarm.rebind();
    this.alarm.set(now, now);
  }

  private rounded(): number {
    return Math.ceil(this.remaining / this.step) * this.step;
  }
}

function toEnd(date: DateInput): number {
  const time = toTime(date, 'date');
  if (!Number.isFinite(time)) throw new RangeError('date must be finite');
  return time;
}
