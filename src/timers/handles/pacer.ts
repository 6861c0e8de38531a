/**
 * A pacer decides when an interval ticks. It asks a timetable what comes next, and sets an alarm
 * for the answer. While the interval is running or paused, the pacer goes round these phases:
 *
 *     asking ──▶ waiting ──▶ ticking ──▶ blocked (in delay mode) ──▶ asking …
 *        └─────▶ ended
 *
 * User code runs during `asking` and `ticking`, and can call any control. Every change of phase
 * increases `revision`. After a call into user code, and after an await, the pacer continues only
 * if the revision is the same. That is why no sequence of controls can start a second series.
 */
import type { DateAlarm } from '../alarms/date-alarm.js';
import { SHORTEST_PERIOD } from '../basic.js';
import { createTimetable } from '../schedules/create-timetable.js';
import { Progress } from '../schedules/progress.js';
import type { Schedule, Tick } from '../schedules/schedule.js';
import type { End, Step, Timetable } from '../schedules/timetable.js';
import type { IntervalOptions } from './interval-types.js';

type Phase = 'stopped' | 'asking' | 'waiting' | 'ticking' | 'blocked' | 'ended';

/** What asked for the next tick: the schedule, the `immediate` option, or `reschedule`. */
type Cause = { name: 'schedule' | 'immediate' } | { name: 'one-off'; delay: number };

/** What a delay counts from: the alarm's mark, or the moment at which the schedule gives it. */
type Origin = 'mark' | 'now';

/** What a pacer needs from its interval. */
export interface PacerOwner {
  /** Whether a run is in progress. */
  isBusy(): boolean;
  /** Called when the schedule has ended or failed. */
  onEnd(end: End): void;
  onError(error: unknown): void;
}

const BY_SCHEDULE: Cause = { name: 'schedule' };
const DEFAULT_MAX_BURST = 100;

/** Decides when an interval ticks. Waits are counted from the alarm's mark. */
export class Pacer {
  /** The latest tick since the start. */
  private latest: Tick | undefined = undefined;
  private phase: Phase = 'stopped';
  private revision = 0;
  private cause = BY_SCHEDULE;
  private timetable: Timetable;
  private progress = new Progress();
  /** Whether `setSchedule` was called and no wait has begun since. A tick is then the old schedule's. */
  private isScheduleNew = false;
  /** How long after the mark the latest tick ran. It is 0 if the mark does not come from a tick. */
  private lateBy = 0;
  /** How many waits in a row had already ended by the time they were planned. */
  private backlog = 0;
  /** Whether the planned tick would be due, but for the millisecond that must follow the last one. */
  private isHeldBack = false;
  private readonly isDelayMode: boolean;
  /** The most overdue ticks that may run in a row. The last of them merges the rest. */
  private readonly maxBurst: number;

  constructor(
    private readonly alarm: DateAlarm,
    private schedule: Schedule,
    { mode, missed, maxBurst = DEFAULT_MAX_BURST }: IntervalOptions,
    private readonly owner: PacerOwner,
  ) {
    this.timetable = createTimetable(schedule);
    this.isDelayMode = mode === 'delay';
    this.maxBurst = missed === 'burst' && !this.isDelayMode ? maxBurst : 1;
  }

  /** The latest tick, or `undefined` if there has been none since the start. */
  get tick(): Tick | undefined {
    return this.latest;
  }

  /** Whether the schedule has ended, and no control has begun another wait since. */
  get hasEnded(): boolean {
    return this.phase === 'ended';
  }

  /** Goes back to the beginning of the schedule. */
  rewind(): void {
    this.timetable = createTimetable(this.schedule);
    this.progress = new Progress();
    this.latest = undefined;
    this.isScheduleNew = false;
  }

  /** Begins the first wait: no wait at all, a one-off delay, or else the schedule's own. */
  start(first?: 'immediate' | number): void {
    if (typeof first === 'number') this.waitFromNow({ name: 'one-off', delay: first });
    else this.waitFromNow(first ? { name: first } : BY_SCHEDULE);
  }

  stop(): void {
    this.enter('stopped');
  }

  /** Lets the schedule release what it holds. */
  close(): void {
    this.timetable.close?.(this.owner.onError);
  }

  /** Moves the next tick to `delay` from now. Without a delay, the current wait starts again. */
  reschedule(delay: number | undefined): void {
    if (delay === undefined && this.timetable.followsWallClock) return;
    const { cause } = this;
    const length = delay ?? (cause.name === 'one-off' ? cause.delay : this.progress.delay);
    if (length !== undefined) this.waitFromNow({ name: 'one-off', delay: length });
    // The schedule has not given a delay yet. It is asked after this tick, and counts from here.
    else if (this.phase === 'ticking') this.countFromNow();
  }

  setSchedule(schedule: Schedule): void {
    const { alarm, phase, timetable: replaced } = this;
    const isSameSchedule = schedule === this.schedule;
    this.schedule = schedule;
    this.timetable = createTimetable(schedule);
    this.progress = new Progress();
    this.progress.leaveOutDatesUpTo(alarm.wallNow());
    this.isScheduleNew = true;

    // A tick that is already due still runs, unless it is part of a burst.
    const isInBurst = this.backlog > 0 && this.maxBurst > 1;
    const isOwed = (alarm.isDue() || this.isHeldBack) && !isInBurst;
    if (phase === 'asking' || phase === 'ended' || (phase === 'waiting' && !isOwed)) {
      alarm.rebind();
      this.ask();
    } else if (phase === 'blocked') {
      this.cause = BY_SCHEDULE;
    }
    if (!isSameSchedule) replaced.close?.(this.owner.onError);
  }

  /** Continues after a pause. Dates do not move, so those within the pause are left out. */
  resume(): void {
    const { alarm, progress } = this;
    const from = alarm.pausedSince as number;
    const wasDue = alarm.isDue();
    alarm.resume();
    const to = alarm.wallNow();
    const date = alarm.isSet ? alarm.date : undefined;
    if (!this.timetable.followsWallClock || (date !== undefined && date > to)) return;
    progress.leaveOutPause(from, to);
    if (date !== undefined && !wasDue) this.ask();
  }

  /** Call this when the alarm rings. Returns the tick to run, if there is one. */
  takeTick(): Tick | undefined {
    const { alarm, cause, progress } = this;
    if (this.phase !== 'waiting') return undefined;
    const wallNow = alarm.wallNow();
    if (alarm.date !== undefined && wallNow < alarm.date) {
      // The wall clock was set back, so the schedule may have an earlier date.
      this.ask();
      return undefined;
    }

    const revision = this.enter('ticking');
    this.cause = BY_SCHEDULE;
    const { due } = alarm;
    const lateness = Math.max(alarm.rangAt - due, 0);
    const date = alarm.date ?? Math.round(wallNow - lateness);
    const tick = { count: (this.latest?.count ?? 0) + 1, due, date, lateness, missed: 0 };
    alarm.setMark(due);
    this.lateBy = lateness;
    if (cause === BY_SCHEDULE && !this.isScheduleNew) progress.date = date;
    else progress.leaveOutDatesUpTo(wallNow);

    if (this.mayMerge(cause, lateness)) {
      const { missed, span } = this.timetable.overdue(progress, tick, wallNow);
      if (this.revision !== revision) return undefined;
      tick.missed = missed;
      progress.used += missed;
      progress.date += span;
      alarm.setMark(alarm.due + span);
      this.lateBy = lateness - span;
    }
    this.latest = tick;
    return tick;
  }

  /** Call this when the callback has returned, and whenever a run ends. It plans the next tick. */
  afterWork(): void {
    if (this.phase === 'blocked') this.waitFromNow(this.cause);
    else if (this.phase !== 'ticking') return;
    else if (this.isDelayMode) this.waitFromNow(BY_SCHEDULE);
    else this.ask();
  }

  /** Whether a tick that is this late should stand in for the ticks that are due after it. */
  private mayMerge(cause: Cause, lateness: number): boolean {
    if (this.isScheduleNew || this.backlog + 1 < this.maxBurst) return false;
    if (this.timetable.followsWallClock) return cause === BY_SCHEDULE;
    if (this.isDelayMode) return false;
    // A coarse clock is not a stall. Asking about that measures the clock, so it is done only if needed.
    const mayMiss = lateness >= (this.timetable.period || SHORTEST_PERIOD);
    return !(mayMiss && this.alarm.timer.backend.isClockNoise?.(lateness));
  }

  private enter(phase: Phase): number {
    this.phase = phase;
    this.revision++;
    return this.revision;
  }

  /**
   * Returns the reading that it took. The wait must be set with that same reading, because a fake
   * clock drops the fraction that a second one would leave, and would then fire 1 ms too soon.
   */
  private countFromNow(): number {
    const now = this.alarm.now();
    this.alarm.setMark(now);
    this.lateBy = 0;
    return now;
  }

  /** Replaces the current wait with one that counts from now, or in delay mode from the run's end. */
  private waitFromNow(cause: Cause): void {
    if (this.isDelayMode && this.owner.isBusy()) {
      this.alarm.cancel();
      this.enter('blocked');
      this.cause = cause;
      return;
    }
    const now = this.countFromNow();
    if (cause === BY_SCHEDULE) {
      this.progress.leaveOutDatesUpTo(this.alarm.wallNow());
      this.ask('now');
    } else {
      this.cause = cause;
      this.waitForDelay(cause.name === 'one-off' ? cause.delay : 0, now);
    }
  }

  /** Asks the schedule what comes next, and waits for it. */
  private ask(origin: Origin = 'mark'): void {
    const { alarm, progress } = this;
    const revision = this.enter('asking');
    this.cause = BY_SCHEDULE;
    // After a tick, a timer that repeats itself is left alone. The answer will confirm its deadline.
    if (alarm.isSet || !this.period()) alarm.cancel();
    if (this.timetable.followsWallClock) progress.followSetBack(alarm.wallNow());
    const tick = this.latest ?? {
      count: 0,
      due: alarm.now(),
      date: alarm.wallNow(),
      lateness: 0,
      missed: 0,
    };
    const step = this.timetable.next(progress, tick);
    if (step instanceof Promise) {
      // In rate mode, the time that the answer takes is part of the wait.
      void step.then((answer) => this.follow(revision, answer, this.isDelayMode ? 'now' : 'mark'));
    } else {
      this.follow(revision, step, origin);
    }
  }

  /** Waits for the schedule's answer, unless a control has taken over since the question. */
  private follow(revision: number, step: Step, origin: Origin): void {
    if (this.revision !== revision) return;
    if (typeof step === 'number') {
      const now = origin === 'now' && !this.isScheduleNew ? this.countFromNow() : this.alarm.now();
      this.progress.used++;
      this.progress.delay = step;
      this.waitForDelay(step, now);
    } else if ('date' in step) {
      this.beginWaiting(step.date <= this.alarm.wallNow());
      this.alarm.setDate(step.date, this.progress.earliest);
    } else {
      this.enter('ended');
      this.owner.onEnd(step);
    }
  }

  private waitForDelay(delay: number, now: number): void {
    const { alarm, lateBy } = this;
    let due = alarm.mark + delay;
    // A new schedule owes no ticks. If the last tick was later than its delay, that delay follows the tick.
    if (this.isScheduleNew) due = Math.max(delay <= lateBy ? due + lateBy : due, now);
    const isDue = due <= now;
    // Only a backlog may tick twice at one instant. Controls that did so could freeze the page.
    if (this.isScheduleNew || !lateBy) due = Math.max(due, alarm.rangAt + SHORTEST_PERIOD);
    this.beginWaiting(due <= now && !this.isScheduleNew);
    this.isHeldBack = isDue && due > now;
    alarm.set(due, now, this.period(), alarm.mark !== now);
  }

  private beginWaiting(isOverdue: boolean): void {
    this.enter('waiting');
    this.backlog = isOverdue && this.latest && this.cause === BY_SCHEDULE ? this.backlog + 1 : 0;
    this.isScheduleNew = false;
    this.isHeldBack = false;
  }

  /** The period with which the backend can repeat the timer by itself, or 0. */
  private period(): number {
    return this.isDelayMode ? 0 : this.timetable.period;
  }
}
