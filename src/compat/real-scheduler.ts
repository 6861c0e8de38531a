import type { Callback } from '../arguments.js';
import { interval, type IntervalHandle } from '../index.js';

type Listener = Callback<[scheduler: RealScheduler]>;

/** The options that the `RealScheduler` constructor accepts. */
export interface RealSchedulerOptions {
  /** With `false`, the constructor also calls the callback synchronously. The default is `true`. */
  waitForTheFirstCall?: boolean;
  /** Is called when you call `stop()`. */
  onStop?: Listener | null;
  /** Is called when a call is more than one whole `delay` away from its planned time. */
  onDeltaError?: Listener | null;
}

function assert(condition: boolean, message: string): void {
  if (!condition) throw Object.assign(new Error(message), { name: 'AssertionError' });
}

/**
 * Calls a callback every `delay` milliseconds without drifting, and keeps statistics about the
 * calls. This is the drop-in replacement for `real-scheduler`.
 *
 * These things differ from the original `real-scheduler`:
 *
 * - Call n is due at `start + n * delay`, so one late call does not shift the calls after it.
 * - A first call that runs synchronously is included in the number of calls.
 * - A `delay` of 0 repeats once a millisecond.
 */
export default class RealScheduler {
  private readonly statistics = {
    delay: 0,
    numberOfCalls: 0,
    timeElapsed: 0,
    minDelta: 0,
    maxDelta: 0,
    deltaErrorCount: 0,
  };
  private readonly handle: IntervalHandle;
  private readonly onStop: Listener | null | undefined;

  constructor(callback: Listener, delay: number, options?: RealSchedulerOptions | null) {
    const { waitForTheFirstCall = true, onStop, onDeltaError } = options ?? {};
    assert(typeof callback === 'function', 'callback must be a function');
    assert(typeof delay === 'number' && delay >= 0, 'delay must be a number, 0 or more');
    assert(typeof waitForTheFirstCall === 'boolean', 'waitForTheFirstCall must be true or false');
    assert(!onStop || typeof onStop === 'function', 'onStop must be a function');
    assert(!onDeltaError || typeof onDeltaError === 'function', 'onDeltaError must be a function');
    this.onStop = onStop;
    const figures = Object.assign(this.statistics, { delay });
    const start = Date.now();

    const tick = (): void => {
      figures.numberOfCalls++;
      figures.timeElapsed = Date.now() - start;
      const delta = figures.timeElapsed - this.getSyntheticTimeElapsed();
      figures.minDelta = Math.min(figures.minDelta, delta);
      figures.maxDelta = Math.max(figures.maxDelta, delta);
      if (Math.abs(delta) > delay) {
        figures.deltaErrorCount++;
        if (onDeltaError) onDeltaError(this);
      }
      if (this.handle.state === 'running') callback(this);
    };
    this.handle = interval(tick, delay, { missed: 'burst', maxBurst: Infinity });
    if (!waitForTheFirstCall) {
      figures.numberOfCalls++;
      callback(this);
    }
  }

  /** Stops the calls permanently. */
  stop(): void {
    this.handle.clear();
    if (this.onStop) this.onStop(this);
  }

  /** Returns how many times the callback has been called. */
  getNumberOfCalls(): number {
    return this.statistics.numberOfCalls;
  }

  /** Returns the milliseconds from the start to the latest call. */
  getTimeElapsed(): number {
    return this.statistics.timeElapsed;
  }

  /** Returns what `getTimeElapsed()` would return if the latest call had been exactly on time. */
  getSyntheticTimeElapsed(): number {
    const { count } = this.handle.statistics;
    return count && count * this.statistics.delay;
  }

  /** Returns the statistics. A "delta" is how many milliseconds late a call was. */
  getStatistics(): RealScheduler['statistics'] {
    return this.statistics;
  }
}
