import { bindArguments, toTime, type DateInput } from '../../arguments.js';
import { WALL_CHECK_PERIOD } from '../../common/protocol.js';
import type { Service } from '../../service/service.js';
import { Alarm } from './alarm.js';
import { Calendar, type Appointment } from './calendar.js';

/** A test that advances fake timers by a month should not have to step through every second. */
const SIMULATED_LOOK_SHARE = 0.01;

/** An alarm that can also be set for a date on the wall clock. */
export class DateAlarm extends Alarm {
  /** The date that it is set for, or last rang for. A wait for a delay has none. */
  date: number | undefined = undefined;
  private earliest = -Infinity;
  private setAt = 0;
  private booking: { calendar: Calendar; appointment: Appointment } | undefined = undefined;

  wallNow(): number {
    return this.timer.backend.wallNow();
  }

  /** Rings when the wall clock reaches `date`, or is set back to before `earliest`. */
  setDate(date: number, earliest = -Infinity): void {
    this.isSet = true;
    this.date = date;
    this.earliest = earliest;
    if (this.timer.period) this.service.disarm(this.timer);
    this.timer.period = 0;
    // A past date means now. Backdated, a chain of them would keep every other timer waiting.
    if (this.pausedAt === undefined) this.book(Math.max(date, this.wallNow()));
  }

  override set(due: number, now: number, period?: number): void {
    this.unbook();
    this.date = undefined;
    super.set(due, now, period);
  }

  override remaining(): number {
    if (this.date === undefined || !this.isSet) return super.remaining();
    return Math.max(0, this.date - this.wallNow());
  }

  override cancel(): void {
    this.unbook();
    super.cancel();
  }

  override pause(): void {
    this.unbook();
    super.pause();
  }

  override onMove(shift: number): void {
    super.onMove(shift);
    if (this.booking) this.book(this.booking.appointment.date);
  }

  protected override carryOn(now: number): void {
    if (this.date === undefined) super.carryOn(now);
    else this.setDate(this.date, this.earliest);
  }

  protected override ring(): void {
    if (this.booking && !this.hasCome(this.booking)) return;
    if (this.date !== undefined) this.due = this.now() - (this.wallNow() - this.date);
    this.unbook();
    super.ring();
  }

  /** Looks at the wall clock. If it is not yet time to ring, the timer is pending again. */
  private hasCome({ calendar, appointment }: NonNullable<DateAlarm['booking']>): boolean {
    const { backend } = this.timer;
    const wallNow = this.wallNow();
    if (wallNow < this.earliest) return true;
    const isDue = wallNow >= (this.date as number);
    // The host backend has found this timer to be on a fake clock, and given it a time of its own.
    if (backend !== calendar.backend) {
      if (!isDue) this.book(appointment.date);
      return isDue;
    }
    const now = this.now();
    if (!isDue) {
      if (calendar.deadlineOf(appointment.date) <= now) calendar.review();
      else calendar.reviewIfMoved();
      this.plan();
      return false;
    }
    // A review that can arm timers has armed this one too, in its place among the others.
    if (calendar.reviewIfMoved() && this.timer.isPending) return false;
    const nextTry = calendar.nextTry(appointment, now);
    if (nextTry !== undefined) this.service.arm(this.timer, nextTry, now);
    return nextTry === undefined;
  }

  private book(date: number): void {
    const previous = this.booking;
    const { timer } = this;
    const calendar = Calendar.of(timer.backend);
    const appointment = {
      id: timer.id,
      date,
      nextLook: () => timer.deadline,
      plan: () => this.plan(),
    };
    if (previous?.appointment.date !== date) this.setAt = this.now();
    calendar.add(appointment);
    previous?.calendar.delete(previous.appointment);
    this.booking = { calendar, appointment };
    this.plan();
  }

  private unbook(): void {
    this.booking?.calendar.delete(this.booking.appointment);
    this.booking = undefined;
  }

  private plan(): void {
    if (!this.booking) return;
    const { calendar, appointment } = this.booking;
    const { backend } = this.timer;
    const now = this.now();
    const waited = backend.isSimulated ? now - this.setAt : 0;
    const lookPeriod = Math.max(WALL_CHECK_PERIOD, waited * SIMULATED_LOOK_SHARE);
    const nextLook = backend.onWallJump ? Infinity : now + lookPeriod;
    const deadline = this.wallNow() < this.earliest ? now : calendar.deadlineOf(appointment.date);
    this.service.arm(this.timer, Math.min(deadline, nextLook), now);
  }
}

/** Starts the timer behind `setTimeoutAt`, and returns its id. */
export function startTimerAt<Args extends unknown[]>(
  service: Service,
  callback: (...args: Args) => unknown,
  date: DateInput,
  args: Args,
): number {
  const task = bindArguments(callback, args);
  const time = toTime(date, 'date');
  service.admit();
  const alarm = new DateAlarm(service, task, () => undefined);
  alarm.setDate(time);
  return alarm.timer.id;
}
