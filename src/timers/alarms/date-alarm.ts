import { bindArguments, type DateInput } from '../../arguments.js';
import { WALL_CHECK_PERIOD } from '../../common/protocol.js';
import type { Service } from '../../service/service.js';
import { readDate } from '../mistakes.js';
import { Alarm } from './alarm.js';
import { Calendar, type Appointment } from './calendar.js';

/** A test that advances fake timers by a month should not have to step through every second. */
const SIMULATED_LOOK_SHARE = 0.01;

/** An alarm that can also be set for a date on the wall clock. */
export class DateAlarm extends Alarm {
  private dueDate: number | undefined = undefined;
  private pauseDate: number | undefined = undefined;
  private earliest = -Infinity;
  private setAt = 0;
  private booking: { calendar: Calendar; appointment: Appointment } | undefined = undefined;

  /** The date that the alarm is set for, or last rang for. It is `undefined` after `set`. */
  get date(): number | undefined {
    return this.dueDate;
  }

  /** When the current pause began, by the wall clock. */
  get pausedSince(): number | undefined {
    return this.pauseDate;
  }

  /** Whether the alarm's time has come, or had come before the current pause began. */
  isDue(): boolean {
    if (!this.isSet) return false;
    if (this.date === undefined) return !this.remaining();
    return this.date <= (this.pauseDate ?? this.wallNow());
  }

  /** Rings when the wall clock reaches `date`, or is set back to before `earliest`. */
  setDate(date: number, earliest = -Infinity): void {
    this.isWaiting = true;
    this.dueDate = date;
    this.earliest = earliest;
    if (this.timer.period) this.service.disarm(this.timer);
    this.timer.period = 0;
    // A past date is booked for now, or a chain of past dates would keep every other timer waiting.
    if (this.pausedAt === undefined) this.book(Math.max(date, this.wallNow()));
  }

  override set(due: number, now: number, period?: number): void {
    this.unbook();
    this.dueDate = undefined;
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
    this.pauseDate = this.wallNow();
    super.pause();
  }

  override resume(): void {
    this.pauseDate = undefined;
    super.resume();
  }

  override onMove(shift: number): void {
    super.onMove(shift);
    if (this.booking) this.book(this.booking.appointment.date);
  }

  protected override continueWait(now: number): void {
    if (this.date === undefined) super.continueWait(now);
    else this.setDate(this.date, this.earliest);
  }

  protected override ring(): void {
    if (this.date === undefined) return super.ring();
    if (this.booking && !this.hasCome(this.booking)) return;
    this.unbook();
    const now = this.now();
    const lateness = this.wallNow() - this.date;
    this.dueAt = now - lateness;
    // When the clock was set back, the date has not come, so the time of the last ring stays.
    super.ring(lateness < 0 ? this.rangAt : now);
  }

  /** Checks the wall clock. If it is too early to ring, this arms the timer again. */
  private hasCome({ calendar, appointment }: NonNullable<DateAlarm['booking']>): boolean {
    const { backend } = this.timer;
    const wallNow = this.wallNow();
    if (wallNow < this.earliest) return true;
    const isDue = wallNow >= (this.date as number);
    // The backend has found that this timer runs on a fake clock, and has moved the timer to it.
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
    const wallNow = this.wallNow();
    // A past date was booked for a later time. If the clock has gone back, the date itself counts.
    const date =
      wallNow < appointment.date ? Math.max(this.date as number, wallNow) : appointment.date;
    const deadline = wallNow < this.earliest ? now : calendar.deadlineOf(date);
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
  const time = readDate(date, service.backendFor().wallNow(), 'setTimeoutAt(callback, date)');
  service.admit();
  const alarm = new DateAlarm(service, task, () => undefined);
  alarm.setDate(time);
  return alarm.timer.id;
}
