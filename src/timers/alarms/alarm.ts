import type { Timer, TimerOwner } from '../../backends/backend.js';
import type { Service } from '../../service/service.js';

/**
 * One timer that is set again and again, and can be paused. Its times are on the clock of the
 * backend that it is on, and move with it to another.
 */
export class Alarm implements TimerOwner {
  readonly timer: Timer;
  /** When it is to ring or, until it is set again, when it last was to. */
  due = 0;
  /** When it last rang. */
  rangAt = -Infinity;
  /** Whether a wait is under way, or paused. */
  isSet = false;
  protected pausedAt: number | undefined = undefined;
  private readonly onRing: () => unknown;

  constructor(
    protected readonly service: Service,
    onRing: () => unknown,
    private readonly onEnd: () => void,
  ) {
    this.onRing = service.wrap(onRing);
    this.timer = service.create(() => this.ring(), 0, this);
  }

  /** The time as the alarm sees it, which stands still during a pause. */
  now(): number {
    return this.pausedAt ?? this.timer.backend.now();
  }

  remaining(): number {
    return this.isSet ? Math.max(0, this.due - this.now()) : 0;
  }

  /** Goes over to the present caller's context, as a new native timer would, and gives the time. */
  rebind(): number {
    this.service.rebind(this.timer);
    return this.now();
  }

  /**
   * A `period` says that the next waits will probably be that long. The backend then re-arms the
   * timer by itself, and a call that only confirms its deadline costs nothing.
   */
  set(due: number, now: number, period = 0): void {
    const { service, timer } = this;
    this.due = due;
    this.isSet = true;
    if (timer.period !== period) service.disarm(timer);
    timer.period = period;
    if (this.pausedAt !== undefined) return;
    if (period && timer.isPending && timer.deadline === due && !timer.postponedTo) return;
    // An overdue wait takes its place as of now, or a series of them would starve other timers.
    service.arm(timer, Math.max(due, now), now);
  }

  cancel(): void {
    this.isSet = false;
    this.service.disarm(this.timer);
  }

  pause(): void {
    this.pausedAt = this.now();
    this.service.disarm(this.timer);
  }

  resume(): void {
    if (this.pausedAt === undefined) return;
    const pausedAt = this.isSet ? this.rebind() : this.pausedAt;
    this.pausedAt = undefined;
    const now = this.now();
    this.due += now - pausedAt;
    if (this.isSet) this.carryOn(now);
  }

  onClear(): void {
    this.cancel();
    this.onEnd();
  }

  onMove(shift: number): void {
    this.due += shift;
    this.rangAt += shift;
    if (this.pausedAt !== undefined) this.pausedAt += shift;
  }

  /** Takes up the wait that a pause broke off. */
  protected carryOn(now: number): void {
    this.set(this.due, now, this.timer.period);
  }

  protected ring(): void {
    const { onRing } = this;
    this.isSet = false;
    this.rangAt = this.now();
    onRing();
  }
}
