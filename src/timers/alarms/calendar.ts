import type { Backend } from '../../backends/backend.js';
import { WALL_JUMP } from '../../common/protocol.js';
import { watchWallClock } from './wall-watch.js';

/** Something that waits for a date. */
export interface Appointment {
  readonly id: number;
  /** The date, in milliseconds since the epoch. */
  readonly date: number;
  /** Returns when the appointment's timer next fires. */
  nextLook(): number;
  /** Arms the timer again, using the calendar's current offset between the two clocks. */
  plan(): void;
  /** The appointment's place in line, when the wall clock has jumped past several dates. */
  turn?: { at: number; after: Appointment | undefined };
}

/** Milliseconds between two dates in line. With less, rounding in native timers could swap them. */
const TURN = 1;
/** A date waits only this long for the date before it, whose server request may have ended. */
const TURN_PATIENCE = 1000;

const calendars = new WeakMap<Backend, Calendar>();

/**
 * Holds the dates that wait on one backend. Each is an ordinary timer. All their deadlines are
 * calculated from the same offset between the wall clock and the monotonic clock, so they keep
 * their order. When the wall clock jumps, the calendar moves them.
 */
export class Calendar {
  private readonly appointments = new Set<Appointment>();
  /** The wall clock minus the monotonic clock. */
  private epoch = 0;
  private stopListening: (() => void) | undefined;

  private constructor(readonly backend: Backend) {}

  static of(backend: Backend): Calendar {
    const calendar = calendars.get(backend) ?? new Calendar(backend);
    calendars.set(backend, calendar);
    return calendar;
  }

  deadlineOf(date: number): number {
    return date - this.epoch;
  }

  add(appointment: Appointment): void {
    if (this.appointments.size) {
      this.reviewIfMoved();
    } else {
      this.epoch = this.readEpoch();
      this.stopListening = watchWallClock(this.backend, () => this.review());
    }
    this.appointments.add(appointment);
  }

  delete(appointment: Appointment): void {
    appointment.turn = undefined;
    if (this.appointments.delete(appointment) && !this.appointments.size) this.stopListening?.();
  }

  /** Calls `review` if the wall clock has moved by more than rounding explains. Returns true if so. */
  reviewIfMoved(): boolean {
    const change = Math.abs(this.readEpoch() - this.epoch);
    if (change <= 1 || this.backend.isClockNoise?.(change - 1)) return false;
    this.review();
    return true;
  }

  /** Measures the offset between the clocks again, and moves the timers to match. */
  review(): void {
    const before = this.epoch;
    this.epoch = this.readEpoch();
    const { keepsContext } = this.backend;
    if (keepsContext && this.epoch - before <= WALL_JUMP) return;
    const inOrder = [...this.appointments].sort((a, b) => a.date - b.date || a.id - b.id);
    if (keepsContext) this.lineUp(inOrder);
    else for (const appointment of inOrder) appointment.plan();
  }

  /** Returns when a due date should check its place in line again, or `undefined` if it may fire. */
  nextTry({ turn }: Appointment, now: number): number | undefined {
    const mustWait = turn?.after?.turn && now < turn.at + TURN_PATIENCE;
    return mustWait ? Math.max(turn.at, now + TURN) : undefined;
  }

  /** Puts the dates that have passed in line, for backends where no timer may re-arm another. */
  private lineUp(inOrder: Appointment[]): void {
    const wallNow = this.backend.wallNow();
    let at = this.backend.now();
    let after: Appointment | undefined;
    for (const appointment of inOrder.filter(({ date }) => date <= wallNow)) {
      at = Math.max(at + TURN, appointment.nextLook());
      appointment.turn = { at, after };
      after = appointment;
    }
  }

  private readEpoch(): number {
    return this.backend.wallNow() - this.backend.now();
  }
}
