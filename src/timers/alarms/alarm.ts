import type { Timer, TimerOwner } from '../../backends/backend.js';
import type { Service } from '../../service/service.js';

/**
 * A timer that can be set many times, and paused. Its times are readings of its backend's monotonic
 * clock. The alarm adjusts them after a pause and when it moves to another backend, so code that
 * uses an alarm must not keep a copy of one.
 */
export class Alarm implements TimerOwner {
  readonly timer: Timer;
  protected dueAt = 0;
  protected isWaiting = false;
  protected pausedAt: number | undefined = undefined;
  private lastRing = -Infinity;
  private markedAt = 0;
  private readonly onRing: () => unknown;

  constructor(
    protected readonly service: Service,
    onRing: () => unknown,
    private readonly onEnd: () => void,
  ) {
    this.onRing = service.wrap(onRing);
    this.timer = service.create(() => this.ring(), 0, this);
  }

  /** When the alarm will ring. After it has rung, this is when it should have. */
  get due(): number {
    return this.dueAt;
  }

  /** When the alarm last rang. */
  get rangAt(): number {
    return this.lastRing;
  }

  /** Whether the alarm has yet to ring. A pause does not change this. */
  get isSet(): boolean {
    return this.isWaiting;
  }

  /** The time that was last given to `setMark`, moved on by the length of each pause since. */
  get mark(): number {
    return this.markedAt;
  }

  /** Remembers a time from which the owner counts its waits. */
  setMark(time: number): void {
    this.markedAt = time;
  }

  /** Returns the current time, which stands still during a pause. */
  now(): number {
    return this.pausedAt ?? this.timer.backend.now();
  }

  /** Returns the time on the wall clock, in milliseconds since the epoch. */
  wallNow(): number {
    return this.timer.backend.wallNow();
  }

  remaining(): number {
    return this.isWaiting ? Math.max(0, this.dueAt - this.now()) : 0;
  }

  /**
   * Whether the caller is on another clock than the alarm, because a test has turned a fake clock on
   * or off, or has reset it. What the owner remembers of times and waits does not hold there.
   */
  isOnOtherClock(): boolean {
    return this.timer.backend.timeline !== this.service.backendFor().timeline;
  }

  /**
   * Moves the alarm to the caller's context (its request, zone or fake clock), where a new native
   * timer would run. Returns the current time in that context.
   */
  rebind(): number {
    const { timeline } = this.timer.backend;
    this.service.rebind(this.timer);
    if (timeline !== this.timer.backend.timeline) this.lastRing = -Infinity;
    return this.now();
  }

  /**
   * Sets the alarm to ring at `due`. Pass a `period` if the following waits will probably be that
   * long. The backend then repeats the timer itself, and a call that confirms its deadline is free.
   * `isRest` says that the wait is what is left of a delay.
   */
  set(due: number, now: number, period = 0, isRest = false): void {
    const { service, timer } = this;
    this.dueAt = due;
    this.isWaiting = true;
    if (timer.period !== period) service.disarm(timer);
    timer.period = period;
    if (this.pausedAt !== undefined) return;
    if (period && timer.isPending && timer.deadline === due && !timer.postponedTo) return;
    // An overdue wait joins the queue at the current time, or a series of them would starve other timers.
    service.arm(timer, Math.max(due, now), now, isRest);
  }

  cancel(): void {
    this.isWaiting = false;
    this.service.disarm(this.timer);
  }

  pause(): void {
    this.pausedAt = this.now();
    this.service.disarm(this.timer);
  }

  resume(): void {
    if (this.pausedAt === undefined) return;
    const pausedAt = this.isWaiting ? this.rebind() : this.pausedAt;
    this.pausedAt = undefined;
    const now = this.now();
    this.dueAt += now - pausedAt;
    this.markedAt += now - pausedAt;
    if (this.isWaiting) this.continueWait(now);
  }

  onClear(): void {
    this.cancel();
    this.onEnd();
  }

  onMove(shift: number): void {
    this.dueAt += shift;
    this.markedAt += shift;
    this.lastRing += shift;
    if (this.pausedAt !== undefined) this.pausedAt += shift;
  }

  /** Continues the wait that a pause interrupted. */
  protected continueWait(now: number): void {
    this.set(this.dueAt, now, this.timer.period, true);
  }

  protected ring(now = this.now()): void {
    const { onRing } = this;
    this.isWaiting = false;
    this.lastRing = now;
    onRing();
  }
}
