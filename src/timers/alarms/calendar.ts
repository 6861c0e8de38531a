import type { Backend } from '../../backends/backend.js';
import { WALL_CHECK_PERIOD } from '../../common/protocol.js';
import { isWorkerd } from '../../host/platform.js';
import { outsideZones } from '../../host/zone.js';
import { isJump, WallWatch } from './wall-watch.js';

/** Something that waits for a date. */
export interface Appointment {
  readonly id: number;
  /** The date, in milliseconds since the epoch. */
  readonly date: number;
  /** Arms the timer again, for the deadline that the calendar now gives. */
  readonly plan: () => void;
  /** Runs `action` in the request and zone in which the date was set. */
  readonly inContext: (action: () => void) => void;
}

/** The worker reports jumps. The page polls too, in case the worker died before a sleep. */
const POLL_PERIOD_BESIDE_WORKER = 5000;
/** A test that advances fake timers by a month should not have to step through every second. */
const SIMULATED_POLL_SHARE = 0.01;

const calendars = new WeakMap<Backend, Calendar>();

/**
 * Holds the dates that wait on one backend. Each is an ordinary timer, which waits for its whole
 * time at once. One poll watches the wall clock for all of them, and moves them when it jumps.
 */
export class Calendar {
  private readonly appointments = new Set<Appointment>();
  private readonly watch: WallWatch;
  private stopListening: (() => void) | undefined;
  private poll: { period: number; cancel: () => void } | undefined;
  /** When a date last needed the poll. */
  private pollAskedAt = 0;
  /** The readings from which the latest host timers got their delays. */
  private reading = { now: -Infinity, wallNow: 0 };

  private constructor(private readonly backend: Backend) {
    this.watch = new WallWatch(backend);
  }

  static of(backend: Backend): Calendar {
    // In workerd nothing can set a timer for another request, so there each date has its own poll.
    if (backend.keepsContext && isWorkerd()) return new Calendar(backend);
    const calendar = calendars.get(backend) ?? new Calendar(backend);
    calendars.set(backend, calendar);
    return calendar;
  }

  add(appointment: Appointment): void {
    if (this.appointments.size) {
      this.review();
    } else {
      this.watch.reset();
      this.stopListening = this.backend.onWallJump?.(() => this.replan());
    }
    this.appointments.add(appointment);
  }

  delete(appointment: Appointment): void {
    if (!this.appointments.delete(appointment) || this.appointments.size) return;
    this.stopListening?.();
    this.poll?.cancel();
    this.poll = undefined;
  }

  /** Returns the deadline for a date, and sees that the wall clock is watched until then. */
  deadlineFor(date: number, now: number, wallNow: number): number {
    // A timer that fires within a second checks the wall clock soon enough by itself.
    if (date - wallNow > WALL_CHECK_PERIOD) this.askForPoll(now);
    // A backend that keeps timers in order needs one offset for all dates. Host timers need a whole
    // delay, or a fake clock would round the last fraction down to 0 again and again.
    if (!this.backend.keepsContext) return date - this.watch.epoch;
    return now + Math.ceil(date - (date > wallNow ? this.steady(now, wallNow) : wallNow));
  }

  /** Moves the dates if the wall clock has jumped. `ringing` stays as it is if it comes first. */
  review(ringing?: Appointment): void {
    if (this.watch.takeJump(this.needsReplan)) this.replan(ringing);
  }

  /** Call this when a timer has fired before its date. Rounding can leave the offset a little off. */
  reviewEarly({ date }: Appointment): void {
    const { backend, watch } = this;
    if (!backend.keepsContext && date - watch.epoch <= backend.now()) this.replan();
  }

  /**
   * Host timers keep their order only if their delays are equal. So dates that are set within a
   * millisecond of each other use one reading of a real wall clock, even if it steps between them.
   */
  private steady(now: number, wallNow: number): number {
    const { backend, reading } = this;
    const step = wallNow - reading.wallNow;
    const isRecent = now - reading.now < 1 && (step === 0 || (step === 1 && !backend.isSimulated));
    if (!isRecent) this.reading = { now, wallNow };
    return this.reading.wallNow;
  }

  /** Setting a real host timer again is costly, so there only a real jump counts. */
  private readonly needsReplan = (size: number): boolean => {
    const { backend } = this;
    if (backend.keepsContext && !backend.isSimulated) return isJump(size);
    return size > 1 && !backend.isClockNoise?.(size - 1);
  };

  /** Arms the timers in the order of their dates, so that those that have passed fire in that order. */
  private replan(ringing?: Appointment): void {
    this.watch.reset();
    const inOrder = [...this.appointments].sort((a, b) => a.date - b.date || a.id - b.id);
    if (inOrder[0] === ringing) inOrder.shift();
    for (const { inContext, plan } of inOrder) inContext(plan);
  }

  private askForPoll(now: number): void {
    const { backend, poll } = this;
    this.pollAskedAt = now;
    // A user's clock that reports its jumps needs no poll.
    if (backend.onWallJump && !backend.isUnthrottled) return;
    // Other code may have cleared a host's timer. To start again loses no check, as `add` made one.
    if (!poll || backend.mayLoseTimers || poll.period > this.pollPeriod()) this.startPoll();
  }

  private pollPeriod(): number {
    const { backend } = this;
    if (backend.onWallJump) return POLL_PERIOD_BESIDE_WORKER;
    const waited = backend.isSimulated ? backend.now() - this.pollAskedAt : 0;
    return Math.max(WALL_CHECK_PERIOD, waited * SIMULATED_POLL_SHARE);
  }

  private readonly startPoll = (): void => {
    const { backend } = this;
    const period = this.pollPeriod();
    const wait = (): (() => void) => backend.wait(this.onPoll, period);
    this.poll?.cancel();
    // Outside its zone, the poll would escape `fakeAsync`.
    this.poll = { period, cancel: backend.isSimulated ? wait() : outsideZones(wait) };
  };

  private readonly onPoll = (): void => {
    this.poll = undefined;
    // A host timer holds on to its request, so the poll moves to one that is waiting anyway.
    const [oldest] = this.appointments;
    oldest?.inContext(this.startPoll);
    this.review();
  };
}
