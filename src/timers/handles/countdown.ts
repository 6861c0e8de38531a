import {
  aBoolean,
  aFiniteNumber,
  aFunction,
  aPeriod,
  aSignal,
  check,
  checkFunction,
  hasMethods,
  type Rule,
} from '../../arguments.js';
import { toFiniteTime, type DateInput } from '../../dates.js';
import type { Service } from '../../service/service.js';
import { SHORTEST_PERIOD } from '../basic.js';
import { isAboutNow, readOptions, warnOfWrongUnit, warnOnce, type DateUsage } from '../mistakes.js';
import type {
  CountdownDuration,
  CountdownHandle,
  CountdownOptions,
  CountdownSnapshot,
  CountdownTick,
} from './countdown-types.js';
import { checkReceiver, isActive } from './handle.js';
import { Series } from './series.js';

/**
 * The method with which a server clock creates a countdown on itself. That way the code for such a
 * countdown is bundled only with `serverClock`.
 */
export const CREATE_COUNTDOWN = 'wakefulCountdown';

const DEFAULT_STEP = 1000;

export const COUNTDOWN_RULES = {
  step: aPeriod,
  clockOffset: aFiniteNumber,
  serverClock: ['a serverClock()', (value) => hasMethods(value, CREATE_COUNTDOWN)],
  autostart: aBoolean,
  signal: aSignal,
  onError: aFunction,
} satisfies Record<string, Rule>;

/** Whether a countdown was given `{ duration }` in place of a date. */
export function isDuration(end: DateInput | CountdownDuration): end is CountdownDuration {
  return typeof end === 'object' && end !== null && 'duration' in end;
}

/** Throws unless this is `{ duration }` and nothing else. */
export function checkDuration(caller: string, end: CountdownDuration): void {
  const extra = Object.keys(end).find((key) => key !== 'duration');
  if (extra) {
    throw new TypeError(
      `${extra} is not allowed beside duration. Pass options as the last argument of ${caller}().`,
    );
  }
  check(caller, 'duration', end.duration, aFiniteNumber);
}

/** The date that a control gives a countdown, or a duration, or the date from before a pause. */
export type NewEnd = number | 'duration' | 'earlier date';

/** A negative duration is over, like a date in the past. */
function readDuration(caller: string, duration: number): number {
  check(caller, 'duration', duration, aFiniteNumber);
  if (isAboutNow(duration)) {
    warnOnce(
      `${caller}()`,
      'got a date as its duration, so it lasts for decades. Pass the date without { duration }, or give it to setDate().',
    );
  }
  return Math.max(0, duration);
}

/** Implements `countdown`. Each value is calculated from the clock, never from the value before. */
export class Countdown extends Series<CountdownTick, CountdownSnapshot> implements CountdownHandle {
  private step: number;
  private readonly clockOffset: number;
  /** The length that `restart()` repeats. */
  private duration: number | undefined;
  /** When the countdown ends, on the clock that `now()` reads. */
  protected endsAt = 0;
  /** The time left while it stands still: during a pause, and before a duration has started. */
  protected heldTime: number | undefined;
  /** The rounded time left, as the store shows it. */
  protected shown: number;
  /** The last value that the callback got since the start. */
  private delivered: number | undefined;
  /** See `detach`. */
  protected isDetached = false;
  private snapshot: CountdownSnapshot | undefined;

  constructor(
    service: Service,
    callback: (tick: CountdownTick) => unknown,
    end: DateInput | CountdownDuration,
    givenOptions: CountdownOptions & { serverClock?: unknown } = {},
    caller: 'countdown' | 'useCountdown' = 'countdown',
  ) {
    checkFunction('countdown', 'callback', callback);
    const options = readOptions('countdown', givenOptions, COUNTDOWN_RULES);
    super(service, callback, options);
    this.step = options.step ?? DEFAULT_STEP;
    this.clockOffset = options.clockOffset ?? 0;
    if (isDuration(end)) {
      checkDuration(caller, end);
      this.duration = readDuration(caller, end.duration);
      this.heldTime = this.duration;
    } else {
      const call = caller === 'countdown' ? 'countdown(callback, date)' : `${caller}(date)`;
      this.endsAt = this.readEnd(caller, end, [call, '{ duration }']);
    }
    this.shown = this.rounded();
    if (options.autostart !== false) this.begin();
  }

  override get remaining(): number {
    return this.timeLeft();
  }

  get date(): number {
    return this.heldTime === undefined ? this.endsAt : this.now() + this.heldTime;
  }

  override start(): void {
    checkReceiver(this, 'start');
    if (this.current !== 'finished' || this.endsAt > this.now()) super.start();
  }

  override pause(): void {
    checkReceiver(this, 'pause');
    if (this.current !== 'running') return;
    this.heldTime = this.timeLeft();
    this.shown = this.rounded();
    super.pause();
  }

  override stop(): void {
    checkReceiver(this, 'stop');
    if (!isActive(this.current)) return;
    this.beforeNewEnd?.(this.duration === undefined ? 'earlier date' : 'duration');
    this.heldTime = this.duration;
    this.shown = this.rounded();
    super.stop();
  }

  restart(given?: number): void {
    checkReceiver(this, 'restart');
    const duration = given === undefined ? this.duration : given;
    if (duration === undefined) return this.start();
    if (this.state === 'cleared') return;
    const wasPaused = this.current === 'paused';
    this.duration = readDuration('restart', duration);
    this.hold(this.duration);
    this.begin();
    if (wasPaused && this.current === 'paused') this.start();
  }

  setDate(date: DateInput): void {
    checkReceiver(this, 'setDate');
    const endsAt = this.readEnd('setDate', date, ['setDate(date)']);
    if (this.state === 'cleared') return;
    // Time that stands still, in a pause or before a duration has started, goes on standing still.
    const isHeld = this.heldTime !== undefined && this.current !== 'running';
    this.beforeNewEnd?.(endsAt);
    this.endsAt = endsAt;
    this.heldTime = isHeld ? Math.max(0, endsAt - this.now()) : undefined;
    if (this.current === 'running') {
      this.wakeSoon();
    } else if (this.current === 'finished') {
      this.start();
    } else {
      this.show();
    }
  }

  readonly getSnapshot = (): CountdownSnapshot => {
    const { state } = this;
    const shown = this.shownValue();
    if (this.snapshot?.state !== state || this.snapshot.remaining !== shown) {
      this.snapshot = { state, remaining: shown };
    }
    return this.snapshot;
  };

  /**
   * A detached countdown keeps time and obeys its controls, but has no timer, and nothing keeps it
   * alive. This method and the next four are for `useCountdown`, and are not part of the API.
   */
  detach(): void {
    if (this.isDetached) return;
    this.isDetached = true;
    this.alarm.cancel();
    this.followService();
    this.notify();
  }

  attach(): void {
    if (!this.isDetached) return;
    this.isDetached = false;
    this.delivered = undefined;
    if (this.current === 'running') {
      this.service.admit();
      this.wakeSoon();
    }
    this.followService();
    this.notify();
  }

  /** Reads the clock now, without calling the callback. Returns whether that finished the countdown. */
  refresh(): boolean {
    if (this.current !== 'running') return false;
    const isOver = this.remaining === 0;
    this.shown = this.rounded();
    if (isOver) this.halt('finished');
    return isOver;
  }

  setStep(step = DEFAULT_STEP): void {
    this.step = step;
    this.delivered = undefined;
    if (this.current === 'running') this.wakeSoon();
    this.show();
  }

  /** Makes a new, idle countdown take over from one that has the same end, but another clock. */
  continueFrom(previous: Countdown): void {
    const { state } = previous;
    // A server clock that is not ready knows the date or the time that stands still, but not both.
    const { date, remaining } = previous as { date?: number; remaining?: number };
    const left = remaining ?? (date === undefined ? previous.heldTime : undefined);
    const isDate = this.duration === undefined;
    if (isDate) this.endsAt = left === undefined ? (date ?? previous.endsAt) : previous.endsAt;
    if (state === 'idle') return this.show();
    const { endsAt } = this;
    const keepsDate = isDate && state !== 'paused' && date !== undefined;
    if (left !== undefined && !keepsDate) this.hold(left);
    this.begin();
    if (state === 'running') return;
    this.pause();
    this.endsAt = endsAt;
    if (state === 'paused') return;
    this.heldTime = undefined;
    this.shown = 0;
    this.halt(state);
    // As after `setDate`, a finished countdown runs again if its date is now in the future.
    if (isDate) this.start();
  }

  protected override needsService(): boolean {
    return !this.isDetached && super.needsService();
  }

  /** Called before a control replaces the end. */
  protected beforeNewEnd?(end: NewEnd): void;

  protected shownValue(): number {
    return this.shown;
  }

  /** Returns the time on the clock that the date is on. The countdown reads no other clock. */
  protected now(): number {
    return this.alarm.wallNow() + this.clockOffset;
  }

  /** Sets the alarm for when `now()` reaches `time`, or is set back to before `earliest`. */
  protected wakeAt(time: number, earliest: number): void {
    this.alarm.setDate(time - this.clockOffset, earliest - this.clockOffset);
  }

  protected begin(): void {
    if (!this.activate()) return;
    // Starting can move the alarm to another clock, so this comes before `now()` is read.
    this.alarm.rebind();
    this.letTimeRun();
    if (this.current === 'paused') this.heldTime = this.timeLeft();
    // A callback that restarts its countdown at the same value would otherwise never let time pass.
    const isRepeat = this.delivery.isBusy && this.delivered === this.rounded();
    this.delivered = undefined;
    this.wakeSoon(isRepeat ? SHORTEST_PERIOD : 0);
    this.show();
  }

  protected override continueWait(): void {
    this.alarm.cancel();
    super.continueWait();
    this.alarm.rebind();
    this.letTimeRun();
    this.wakeSoon();
  }

  protected wake(): void {
    const remaining = this.rounded();
    const isNew = remaining !== this.delivered;
    this.shown = remaining;
    this.delivered = remaining;
    // The next wait is set before the callback runs, so that the callback can use any control.
    if (remaining) this.waitForChange();
    else this.halt('finished');
    if (isNew) this.delivery.deliver({ remaining });
    else this.notify();
  }

  /** Sets the alarm to read the clock again in a later task. */
  protected wakeSoon(delay = 0): void {
    if (this.isDetached) return;
    const now = this.alarm.rebind();
    this.alarm.set(now + delay, now);
  }

  /** Wakes when the value falls, or when the clock is set back so far that the value rises. */
  private waitForChange(): void {
    const { endsAt, step, shown } = this;
    // With a fractional step, rounding could put the change in the past and cause an endless loop.
    const change = Math.max(endsAt - shown + step, Math.min(this.now() + 1, endsAt));
    this.wakeAt(change, endsAt - shown);
  }

  private hold(timeLeft: number): void {
    this.beforeNewEnd?.('duration');
    this.heldTime = timeLeft;
  }

  protected letTimeRun(): void {
    if (this.heldTime !== undefined) this.endsAt = this.now() + this.heldTime;
    this.heldTime = undefined;
  }

  protected show(): void {
    this.shown = this.rounded();
    this.notify();
  }

  private timeLeft(): number {
    const { state } = this;
    if (state === 'finished' || state === 'cleared') return 0;
    return this.heldTime ?? Math.max(0, this.endsAt - this.now());
  }

  protected rounded(): number {
    return Math.ceil(this.timeLeft() / this.step) * this.step;
  }

  private readEnd(caller: string, date: DateInput, usage: DateUsage): number {
    const time = toFiniteTime(caller, 'date', date);
    warnOfWrongUnit(time, this.alarm.wallNow(), usage);
    return time;
  }
}

export type CountdownArguments = ConstructorParameters<typeof Countdown>;

/** Creates a countdown on the local clock, or asks `options.serverClock` to create it. */
export function createCountdown(...args: CountdownArguments): Countdown {
  const clock = args[3]?.serverClock as { [CREATE_COUNTDOWN]?: typeof createCountdown } | undefined;
  return clock?.[CREATE_COUNTDOWN]?.(...args) ?? new Countdown(...args);
}
