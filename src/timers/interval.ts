import {
  aBoolean,
  aCount,
  aFunction,
  aSignal,
  checkFunction,
  checkOptions,
  hasMethods,
  oneOf,
  toDelay,
} from '../arguments.js';
import { reportTo } from '../host/uncaught.js';
import type { Service } from '../service/service.js';
import { isActive, TimerHandle } from './handle.js';
import type {
  IntervalHandle,
  IntervalOptions,
  IntervalSnapshot,
  IntervalStatistics,
} from './interval-types.js';
import { iterateTicks } from './iterate-ticks.js';
import {
  checkSchedule,
  createTimetable,
  type Schedule,
  type Step,
  type Tick,
  type Timetable,
} from './schedule.js';

const DEFAULT_MAX_BURST = 100;
const NO_STATISTICS: IntervalStatistics = {
  count: 0,
  missed: 0,
  minLateness: 0,
  maxLateness: 0,
  meanLateness: 0,
};

function withTick(
  figures: IntervalStatistics,
  { count, lateness, missed }: Tick,
): IntervalStatistics {
  return {
    count,
    missed: figures.missed + missed,
    minLateness: count > 1 ? Math.min(figures.minLateness, lateness) : lateness,
    maxLateness: Math.max(figures.maxLateness, lateness),
    meanLateness: figures.meanLateness + (lateness - figures.meanLateness) / count,
  };
}

/**
 * The series goes round: `plan` asks the schedule, `wake` makes a tick, `run` calls back. Between
 * waits, `timer.deadline` holds the last due time, which is the anchor of rate mode.
 */
export class Interval extends TimerHandle implements IntervalHandle {
  statistics = NO_STATISTICS;
  private readonly options: IntervalOptions;
  private timetable: Timetable;
  private tick: Tick | undefined;
  private snapshot: IntervalSnapshot | undefined;
  /** The length of the latest wait. */
  private delay = 0;
  /** How many ticks in a row were overdue when they were planned. */
  private overdue = 0;
  /**
   * Raised by each control that replaces the coming wait. After a call into user code, or an await,
   * the series goes on only in the same epoch; so it is never doubled.
   */
  private epoch = 0;
  /** The epoch of the run that will plan the next wait when it is done. */
  private runEpoch: number | undefined;
  private isRunUnsettled = false;

  constructor(
    service: Service,
    private readonly callback: (tick: Tick) => unknown,
    private schedule: Schedule,
    options: IntervalOptions = {},
  ) {
    checkFunction(callback, 'callback');
    checkSchedule(schedule);
    checkOptions(options, {
      mode: oneOf('rate', 'delay'),
      missed: oneOf('skip', 'burst'),
      maxBurst: aCount,
      immediate: aBoolean,
      autostart: aBoolean,
      signal: aSignal,
      onError: aFunction,
    });
    super(service, options.signal);
    this.options = { ...options };
    this.timetable = createTimetable(schedule);
    if (options.autostart !== false) this.begin();
  }

  start(): void {
    if (isActive(this.state)) this.resume();
    else this.begin();
  }

  stop(): void {
    if (!isActive(this.state)) return;
    this.cancelWait();
    this.enter('idle');
  }

  reset(): void {
    if (this.state !== 'idle') return this.begin();
    this.rewind();
    this.enter('idle');
  }

  reschedule(delay?: number): void {
    const wait = delay === undefined ? undefined : toDelay(delay);
    if (!isActive(this.state)) return this.begin(wait);
    this.epoch++;
    this.waitFor(wait ?? this.delay, this.time());
  }

  setSchedule(schedule: Schedule): void {
    checkSchedule(schedule);
    this.schedule = schedule;
    this.timetable = createTimetable(schedule);
    const { remaining } = this;
    const isAboutToPlan = this.isWaiting ? remaining === 0 : this.runEpoch === this.epoch;
    if (!isActive(this.state) || isAboutToPlan) return;
    const waited = this.isWaiting && remaining < Infinity ? this.delay - remaining : 0;
    this.cancelWait();
    this.plan((delay) => this.time() - Math.min(waited, delay));
  }

  readonly getSnapshot = (): IntervalSnapshot => {
    const { state, tick } = this;
    if (this.snapshot?.state !== state || this.snapshot.tick !== tick) {
      this.snapshot = { state, count: tick?.count ?? 0, tick };
    }
    return this.snapshot;
  };

  readonly subscribe = (listener: (snapshot: IntervalSnapshot) => void): (() => void) => {
    checkFunction(listener, 'listener');
    const watchers = (this.watchers ??= new Set());
    let seen: IntervalSnapshot | undefined;
    const watcher = (): void => {
      if (!watchers.has(watcher) || seen === this.getSnapshot()) return;
      try {
        listener((seen = this.getSnapshot()));
      } catch (error) {
        this.report(error);
      }
    };
    watchers.add(watcher);
    watcher();
    return () => void watchers.delete(watcher);
  };

  [Symbol.asyncIterator](): AsyncIterator<Tick> {
    return iterateTicks(this);
  }

  protected override cancelWait(): void {
    this.epoch++;
    super.cancelWait();
  }

  protected wake(): void {
    // Restarted or rescheduled during a run, which sets this wait again when it settles.
    if (this.isRunUnsettled) return;
    const { epoch, timer } = this;
    const { mode, missed: policy, maxBurst = DEFAULT_MAX_BURST } = this.options;
    this.isWaiting = false;
    this.runEpoch = epoch;
    const due = timer.deadline;
    const count = this.statistics.count + 1;
    let tick: Tick = { count, due, lateness: this.service.now() - due, missed: 0 };

    if (mode !== 'delay' && (policy !== 'burst' || this.overdue + 1 >= maxBurst)) {
      const { missed, span } = this.timetable.skip(tick);
      if (epoch !== this.epoch) return;
      timer.deadline += span;
      tick = { ...tick, missed };
    }
    this.tick = tick;
    this.statistics = withTick(this.statistics, tick);
    this.run(tick);
  }

  private run(tick: Tick): void {
    const { callback, epoch } = this;
    let result: unknown;
    try {
      result = callback(tick);
    } catch (error) {
      this.report(error);
    }
    // Subscribers hear of the tick now that its work is done.
    this.enter(this.state);

    const finish = (): void => {
      if (epoch !== this.epoch) return;
      this.runEpoch = undefined;
      this.plan();
    };
    if (!hasMethods(result, 'then')) return finish();
    const settled = Promise.resolve(result).catch((error: unknown) => this.report(error));
    if (this.options.mode !== 'delay') return finish();
    this.isRunUnsettled = true;
    void settled.then(() => {
      this.isRunUnsettled = false;
      if (this.isWaiting) this.waitUntil(this.timer.deadline);
      else finish();
    });
  }

  private begin(firstDelay = this.options.immediate ? 0 : undefined): void {
    if (!this.activate()) return;
    this.cancelWait();
    this.rewind();
    this.timer.deadline = this.time();
    if (firstDelay === undefined) this.plan();
    else this.waitFor(firstDelay, this.time());
    this.enter(this.state);
  }

  private rewind(): void {
    this.timetable = createTimetable(this.schedule);
    this.tick = undefined;
    this.statistics = NO_STATISTICS;
    this.overdue = 0;
  }

  /** Asks the schedule for a delay, and waits that long from the time that `from` gives. */
  private plan(
    from: (delay: number) => number = () =>
      this.options.mode === 'delay' ? this.time() : this.timer.deadline,
  ): void {
    const { epoch } = this;
    const follow = (step: Step): void => {
      if (epoch !== this.epoch) return;
      if (typeof step === 'number') return this.waitFor(step, from(step));
      this.cancelWait();
      this.enter('finished');
      if ('error' in step) this.report(step.error);
    };
    const step = this.timetable.next(
      this.tick ?? { count: 0, due: this.time(), lateness: 0, missed: 0 },
    );
    if (step instanceof Promise) void step.then(follow);
    else follow(step);
  }

  private waitFor(delay: number, from: number): void {
    this.delay = delay;
    this.overdue = this.tick && from + delay <= this.time() ? this.overdue + 1 : 0;
    this.waitUntil(from + delay);
  }

  private report(error: unknown): void {
    reportTo(this.options.onError, error);
  }
}
