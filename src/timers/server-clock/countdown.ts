import { inCallersAsyncContext } from '../../host/async-context.js';
import { Countdown, type CountdownArguments, type NewEnd } from '../handles/countdown.js';
import { checkReceiver, isActive } from '../handles/handle.js';
import { Timekeeper, type CountdownClock } from './timekeeper.js';

/** Users see this through `ServerCountdownHandle`, whose types allow it. */
const NO_VALUE = undefined as never;

/**
 * A countdown on a server's clock. It waits on the monotonic clock, so a jump of the wall clock
 * reaches it only through its timekeeper. Each control first catches up with the clock.
 *
 * Until the clock is ready, the controls work on a time that counts from 0, and the first reading
 * corrects the result. A duration stands still until then.
 */
export class ServerCountdown extends Countdown {
  private time: Timekeeper;
  /** Whether `start()` was called after the finish, and the next reading may show that time is left. */
  private isStartPending = false;
  private hasGivenUnsureDate = false;
  private unfollow: (() => void) | undefined;

  constructor(
    /** Gives the server clock as it is on the caller's local clock. */
    private readonly currentClock: () => CountdownClock,
    ...[service, callback, end, options, caller = 'countdown']: CountdownArguments
  ) {
    // The fields above exist only after `super`, so the countdown cannot start inside it.
    const { autostart = true, clockOffset } = options ?? {};
    super(
      service,
      callback,
      end,
      {
        ...options,
        autostart: autostart === true ? false : autostart,
      },
      caller,
    );
    if (clockOffset !== undefined) {
      throw new TypeError(
        `options.clockOffset cannot be combined with options.serverClock, but ${caller}() got both.`,
      );
    }
    this.time = new Timekeeper(currentClock());
    if (this.heldTime === undefined) this.time.anchor();
    this.show();
    if (autostart) this.begin();
  }

  override get remaining(): number {
    return this.catchUp() ? super.remaining : NO_VALUE;
  }

  override get date(): number {
    const hasDate = this.catchUp() || this.time.isAnchored;
    this.hasGivenUnsureDate = this.time.uncharged > 0;
    return hasDate ? super.date : NO_VALUE;
  }

  override start(): void {
    checkReceiver(this, 'start');
    const isReady = this.catchUp();
    if (isReady || this.current !== 'finished') super.start();
    const isUnsure = !isReady || this.time.clock.guess().doubt > 0;
    this.isStartPending = this.current === 'finished' && isUnsure;
    if (this.isStartPending) this.notify();
  }

  override attach(): void {
    super.attach();
    if (this.isStartPending) this.start();
  }

  override pause(): void {
    checkReceiver(this, 'pause');
    this.catchUp();
    super.pause();
  }

  protected override beforeNewEnd(end: NewEnd): void {
    this.catchUp();
    this.isStartPending = false;
    if (end === 'duration') this.time.release();
    else if (end === 'earlier date') this.time.returnToDate();
    else if (this.isMovedDate(end)) this.time.run();
    else this.time.anchor();
    this.hasGivenUnsureDate = false;
  }

  /**
   * Whether this looks like `setDate(handle.date + time)`, with a `date` that includes a jump. If the
   * jump turns out to be false, such a date must lose it again, and a date from the server must not.
   */
  private isMovedDate(date: number): boolean {
    const { uncharged } = this.time;
    return this.hasGivenUnsureDate && uncharged > 0 && date > super.date - uncharged / 2;
  }

  protected override show(): void {
    this.catchUp();
    super.show();
  }

  protected override shownValue(): number {
    return this.catchUp() || this.current === 'finished' ? this.shown : NO_VALUE;
  }

  protected override now(): number {
    // The base class's constructor asks before there is a timekeeper.
    return (this.time as Timekeeper | undefined)?.now() ?? 0;
  }

  protected override wakeAt(time: number): void {
    const now = this.alarm.now();
    this.alarm.set(now + time - this.now(), now);
  }

  protected override wake(): void {
    if (this.catchUp()) super.wake();
  }

  protected override letTimeRun(): void {
    this.moveTo(this.currentClock());
    const isReady = this.catchUp();
    this.time.run();
    if (isReady || this.time.isAnchored) super.letTimeRun();
  }

  protected override notify(): void {
    if (this.needsReadings()) {
      this.unfollow ??= this.time.clock.follow(inCallersAsyncContext(() => this.onReading()));
    } else {
      this.stopFollowing();
    }
    super.notify();
  }

  private needsReadings(): boolean {
    const { current, time } = this;
    if (current === 'cleared' || this.isDetached) return false;
    if (current === 'finished') return this.isStartPending;
    if (current === 'running' || (current === 'paused' && !time.isReady)) return true;
    return time.isReady && time.isInDoubt && this.heldTime !== undefined;
  }

  private stopFollowing(): void {
    this.unfollow?.();
    this.unfollow = undefined;
  }

  /** A countdown that is started in another test waits for that test's reading. */
  private moveTo(clock: CountdownClock): void {
    const previous = this.time;
    if (clock === previous.clock) return;
    this.stopFollowing();
    this.time = new Timekeeper(clock);
    if (this.heldTime === undefined) return this.time.anchor();
    if (previous.isReady || !previous.isAnchored) return;
    this.time.anchor();
    this.heldTime += previous.now() - this.now();
  }

  private onReading(): void {
    if (!this.catchUp()) return;
    if (this.isStartPending) this.start();
    if (this.current === 'running') this.wakeSoon();
    else this.show();
  }

  /** Takes in what the clock has learned. Returns whether the countdown has a value. */
  private catchUp(): boolean {
    const { time, current, heldTime } = this;
    const wasReady = time.isReady;
    if (current === 'cleared') return wasReady;
    const { shift, passed } = time.update(heldTime);
    this.endsAt += shift;
    if (heldTime === undefined) {
      if (!isActive(current)) time.stopIgnoring();
    } else {
      this.heldTime = heldTime - passed;
      if (current === 'running' && time.isReady) super.letTimeRun();
    }
    if (time.isReady !== wasReady || passed) this.shown = this.rounded();
    return time.isReady;
  }
}
