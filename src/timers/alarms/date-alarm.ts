import { bindArguments } from '../../arguments.js';
import { toTime, type DateInput } from '../../dates.js';
import { inCallersAsyncContext } from '../../host/async-context.js';
import { inCallersZone } from '../../host/zone.js';
import type { Service } from '../../service/service.js';
import { warnOfWrongUnit } from '../mistakes.js';
import { Alarm } from './alarm.js';
import { Calendar, type Appointment } from './calendar.js';

const run = (action: () => void): void => action();

/** An alarm that can also be set for a date on the wall clock. */
export class DateAlarm extends Alarm {
  private dueDate: number | undefined = undefined;
  private pauseDate: number | undefined = undefined;
  private earliest = -Infinity;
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

  override set(due: number, now: number, period?: number, isRest?: boolean): void {
    this.unbook();
    this.dueDate = undefined;
    super.set(due, now, period, isRest);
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
    const wallNow = this.wallNow();
    if (wallNow < this.earliest) return true;
    if (wallNow < (this.date as number)) {
      calendar.reviewEarly(appointment);
      this.book(appointment.date);
      return false;
    }
    // After a jump, this arms the timer again if other dates come before it.
    calendar.review(appointment);
    return !this.timer.isPending;
  }

  private book(date: number): void {
    const previous = this.booking;
    const { id, backend } = this.timer;
    const calendar = Calendar.of(backend);
    const inContext = backend.keepsContext ? inCallersAsyncContext(inCallersZone(run)) : run;
    const appointment = { id, date, inContext, plan: () => this.plan() };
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
    const now = this.now();
    const wallNow = this.wallNow();
    // A past date was booked for a later time. If the clock has gone back, the date itself counts.
    const date =
      wallNow < appointment.date ? Math.max(this.date as number, wallNow) : appointment.date;
    const deadline = wallNow < this.earliest ? now : calendar.deadlineFor(date, now, wallNow);
    this.service.arm(this.timer, deadline, now, true);
  }
}

/** Starts the timer behind `setTimeoutAt`, and returns its id. */
export function startTimerAt<Args extends unknown[]>(
  service: Service,
  callback: (...args: Args) => unknown,
  date: DateInput,
  args: Args,
): number {
  const task = bindArguments('setTimeoutAt', callback, args);
  const time = toTime('setTimeoutAt', 'date', date);
  warnOfWrongUnit(time, service.backendFor().wallNow(), ['setTimeoutAt(callback, date)']);
  service.admit();
  const alarm = new DateAlarm(service, task, () => undefined);
  alarm.setDate(time);
  return alarm.timer.id;
}
