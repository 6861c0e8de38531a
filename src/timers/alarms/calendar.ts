import type { Backend } from '../../backends/backend.js';
import { WALL_JUMP } from '../../common/protocol.js';

/** Something that waits for a date. */
export interface Appointment {
  readonly id: number;
  /** The date, in milliseconds since the epoch. */
  readonly date: number;
  /** When its timer next fires. */
  nextLook(): number;
  /** Arms its timer anew, by the calendar's present reckoning. */
  plan(): void;
  /** Its place among the dates that a jump has passed, where each must wake by itself. */
  turn?: { at: number; after: Appointment | undefined };
}

/** Between the turns of two dates. Less would leave their order to the host's rounding. */
const TURN = 1;
/** A date gives up on an earlier one after this long, since that one's request may have ended. */
const TURN_PATIENCE = 1000;

const calendars = new WeakMap<Backend, Calendar>();

/**
 * The dates that wait on one backend. They are plain timers, at deadlines that all follow from one
 * reckoning of the wall clock, and so keep their order. When the wall clock jumps, they are moved.
 */
export class Calendar {
  private readonly appointments = new Set<Appointment>();
  /** The wall clock less the monotonic one. */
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
      this.stopListening = this.backend.onWallJump?.(() => this.review());
    }
    this.appointments.add(appointment);
  }

  delete(appointment: Appointment): void {
    appointment.turn = undefined;
    if (this.appointments.delete(appointment) && !this.appointments.size) this.stopListening?.();
  }

  /** Reviews, if the wall clock has moved by more than its rounding. Tells whether it did. */
  reviewIfMoved(): boolean {
    const change = Math.abs(this.readEpoch() - this.epoch);
    if (change <= 1 || this.backend.isClockNoise?.(change - 1)) return false;
    this.review();
    return true;
  }

  /** Reckons anew, and moves the dates to match. */
  review(): void {
    const before = this.epoch;
    this.epoch = this.readEpoch();
    const { keepsContext } = this.backend;
    if (keepsContext && this.epoch - before <= WALL_JUMP) return;
    const inOrder = [...this.appointments].sort((a, b) => a.date - b.date || a.id - b.id);
    if (keepsContext) this.lineUp(inOrder);
    else for (const appointment of inOrder) appointment.plan();
  }

  /** When a date that has come must look again for its turn, or nothing if it may fire. */
  nextTry({ turn }: Appointment, now: number): number | undefined {
    const mustWait = turn?.after?.turn && now < turn.at + TURN_PATIENCE;
    return mustWait ? Math.max(turn.at, now + TURN) : undefined;
  }

  /** No timer may re-arm another here, so the dates that have passed are given turns instead. */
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
