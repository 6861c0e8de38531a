import type { DateInput } from '../../dates.js';
import { inCallersAsyncContext } from '../../host/async-context.js';
import { Countdown, type CountdownArguments } from '../handles/countdown.js';
import { checkReceiver } from '../handles/handle.js';

/** What a countdown needs from a server clock. */
export interface CountdownClock {
  /** Returns the time that a countdown may end on, if the clock is ready. This starts nothing. */
  settledTime(): number | undefined;
  /** Whether a reading may be about to add a sleep to `settledTime()`. */
  readonly isInDoubt: boolean;
  /** Whether `settledTime()` includes a sleep that no reading has confirmed. */
  readonly isAssumed: boolean;
  /** Keeps the clock running, and calls `listener` after each reading. Returns its unsubscribe. */
  follow(listener: () => void): () => void;
}

/** Users see this through `ServerCountdownHandle`, whose types allow it. */
const NO_VALUE = undefined as never;

/**
 * A countdown on a server's clock. It waits on the monotonic clock, so a jump of the wall clock
 * reaches it only through a reading.
 *
 * Until the clock is ready, the countdown's time stands still at 0. Every control works on that
 * time, and `catchUp` then moves the result to the server's time.
 */
export class ServerCountdown extends Countdown {
  private clock: CountdownClock;
  private isReady = false;
  /** The end as it was last given as a date. Any other end comes from a duration. */
  private givenDate: number | undefined;
  /**
   * An end that was counted from a time that may be wrong, and that time's offset from the monotonic
   * clock. Only a time that was in doubt can still have a sleep added to it.
   */
  private provisional: { endsAt: number; offset: number; isInDoubt: boolean } | undefined;
  /** Whether `givenDate` is the end of an idle duration, as it was at the alarm's mark. */
  private isGivenDateHeld = false;
  private unfollow: (() => void) | undefined;

  constructor(
    /** Gives the server clock as it is on the caller's local clock. */
    private readonly currentClock: () => CountdownClock,
    ...[service, callback, end, options]: CountdownArguments
  ) {
    // The fields above exist only after `super`, so the countdown cannot start inside it.
    const { autostart = true, clockOffset } = options ?? {};
    super(service, callback, end, {
      ...options,
      autostart: autostart === true ? false : autostart,
    });
    if (clockOffset !== undefined) {
      throw new TypeError(
        `options.clockOffset cannot be combined with options.serverClock, but countdown() got both.`,
      );
    }
    this.clock = currentClock();
    if (this.heldTime === undefined) this.givenDate = this.endsAt;
    if (autostart) this.begin();
  }

  override get remaining(): number {
    return this.catchUp() ? super.remaining : NO_VALUE;
  }

  override get date(): number {
    return this.catchUp() || super.date === this.givenDate ? super.date : NO_VALUE;
  }

  override setDate(date: DateInput): void {
    checkReceiver(this, 'setDate');
    this.catchUp();
    super.setDate(date);
    this.givenDate = this.endsAt;
    this.isGivenDateHeld = !this.isReady && this.current === 'idle' && this.heldTime !== undefined;
    this.alarm.setMark(this.alarm.now());
  }

  protected override shownValue(): number {
    return this.catchUp() ? this.shown : NO_VALUE;
  }

  protected override now(): number {
    return this.isReady ? (this.clock.settledTime() as number) : 0;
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
    this.moveHeldDate();
    if (this.heldTime === undefined) return;
    this.endsAt = this.now() + this.heldTime;
    this.heldTime = undefined;
    if (isReady) this.noteIfProvisional();
  }

  protected override notify(): void {
    if (this.current === 'running' || (this.current === 'paused' && !this.isReady)) {
      this.unfollow ??= this.clock.follow(inCallersAsyncContext(() => this.onReading()));
    } else {
      this.unfollow?.();
      this.unfollow = undefined;
    }
    super.notify();
  }

  /** A countdown that is started in another test waits for that test's reading. */
  private moveTo(clock: CountdownClock): void {
    if (clock === this.clock) return;
    this.unfollow?.();
    this.unfollow = undefined;
    this.provisional = undefined;
    if (this.isReady) this.givenDate = this.heldTime === undefined ? this.endsAt : undefined;
    this.isReady = false;
    this.clock = clock;
  }

  /** The end of an idle duration moves on with the time, also before the server's time is known. */
  private moveHeldDate(): void {
    if (this.isGivenDateHeld && this.heldTime !== undefined && this.heldTime === this.givenDate) {
      this.heldTime += this.alarm.now() - this.alarm.mark;
      this.givenDate = this.heldTime;
    }
    this.isGivenDateHeld = false;
  }

  private onReading(): void {
    if (!this.catchUp()) return;
    const { provisional } = this;
    this.provisional = undefined;
    if (this.current !== 'running') return this.show();
    // A duration that began just after a jump must neither lose nor gain the length of that jump.
    if (provisional?.endsAt === this.endsAt) {
      const change = this.readOffset() - provisional.offset;
      this.endsAt += provisional.isInDoubt ? change : Math.min(change, 0);
      this.noteIfProvisional();
    }
    this.wakeSoon();
  }

  private noteIfProvisional(): void {
    const { isInDoubt, isAssumed } = this.clock;
    if (!isInDoubt && !isAssumed) return;
    this.provisional = { endsAt: this.endsAt, offset: this.readOffset(), isInDoubt };
  }

  private readOffset(): number {
    return this.now() - this.alarm.now();
  }

  /** Moves to the server's time once the clock has it. Returns whether the countdown has a value. */
  private catchUp(): boolean {
    if (this.isReady || this.current === 'cleared') return this.isReady;
    const now = this.clock.settledTime();
    if (now === undefined) return false;
    this.moveHeldDate();
    const isDate = super.date === this.givenDate;
    this.isReady = true;
    if (this.heldTime === undefined) this.endsAt += isDate ? 0 : now;
    else if (isDate) this.heldTime = Math.max(0, this.heldTime - now);
    this.shown = this.rounded();
    return true;
  }
}
