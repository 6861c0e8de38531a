import { EventEmitter } from 'eventemitter3';
import { mustBe, checkFunction, type Callback } from '../arguments.js';
import { clearTimeout, setTimeout } from '../index.js';
import { setDynterval, type Context, type Dynterval, type TimerApi } from './dynamic-interval.js';
import { isContext, toContext } from './support/dynterval-context.js';

/** The values that the `state` of an interval can have. */
export const STATES = {
  pristine: Symbol('pristine'),
  running: Symbol('running'),
  paused: Symbol('paused'),
  resumed: Symbol('resumed'),
  cleared: Symbol('cleared'),
};

/** The names of the events that an interval emits. */
export const TOPICS = ['run', 'clear', 'pause', 'resume'] as const;

type Topic = (typeof TOPICS)[number];

/**
 * An interval with a changing delay, which you can pause and resume. It starts when you create it,
 * unless its config has `lazy: true`.
 */
export class StatefulDynterval extends EventEmitter<Topic> {
  state: symbol = STATES.pristine;
  readonly config: Context;
  /** The first delay, in milliseconds. */
  readonly wait: number;
  readonly children = new Set<StatefulDynterval>();
  readonly time = {
    start: null as number | null,
    end: null,
    remaining: null as number | null,
    clock: null as Dynterval | null,
  };

  private latest: Context;
  /**
   * The length of a full wait. `span` is the length of the current one, which can be a remainder.
   */
  private period: number;
  private span = 0;
  /** Cancels the current wait. It is `undefined` while the interval is not waiting. */
  private cancel: (() => void) | undefined;

  constructor(
    readonly step: Callback<[context: Context]>,
    config?: (Context & { lazy?: boolean }) | number,
    readonly api: TimerApi = { setTimeout, clearTimeout },
  ) {
    super();
    checkFunction('setStatefulDynterval', 'step', step);
    this.config = toContext(config);
    this.latest = { ...this.config };
    this.wait = this.config.wait ?? 0;
    this.period = this.wait;
    for (const topic of TOPICS)
      this.on(topic, () => this.children.forEach((child) => child[topic]()));
    if (!this.config.lazy) this.run();
  }

  /** Returns a copy of the latest context. */
  get context(): Context {
    return { ...this.latest };
  }

  /** Starts the interval, unless it is already running. */
  run(): this {
    if (this.cancel) return this;
    const isFresh = this.state === STATES.pristine || this.state === STATES.cleared;
    this.state = STATES.running;
    this.beginWait(this.period);
    // An immediate step runs before the clock exists, and may already pause or clear.
    let isCancelled = false;
    this.cancel = () => {
      isCancelled = true;
    };
    const config = { ...this.latest, wait: this.period };
    if (config.immediate && !isFresh) config.immediate = false;
    const clock = setDynterval((context) => this.advance(context), config, this.api);
    this.time.clock = clock;
    if (isCancelled) clock.clear();
    else this.cancel = clock.clear;
    return isCancelled ? this : this.announce('run');
  }

  /** Does the same as `run()`. */
  play(): this {
    return this.run();
  }

  /** Pauses the interval, and remembers how much of the wait is left. */
  pause(): this | undefined {
    if (this.state !== STATES.running && this.state !== STATES.resumed) return undefined;
    this.time.remaining = Math.max(0, this.span - (Date.now() - Number(this.time.start)));
    this.halt();
    this.state = STATES.paused;
    return this.announce('pause');
  }

  /** Continues after a pause, with the time that was left. */
  resume(): this | undefined {
    if (this.state !== STATES.paused) return undefined;
    this.state = STATES.resumed;
    this.beginWait(Number(this.time.remaining));
    const api =
      this.api.setTimeout && this.api.clearTimeout ? this.api : { setTimeout, clearTimeout };
    this.cancel = setDynterval(() => void this.pickup(), this.span, api).clear;
    return this.announce('resume');
  }

  /** Ends the wait that `resume()` started: runs the step now, and goes back to full waits. */
  pickup(): this | undefined {
    if (this.state !== STATES.resumed) return undefined;
    this.halt();
    this.advance(this.latest);
    if (this.state === STATES.resumed) this.run();
    return this;
  }

  /** Calls the step function with `context`, and returns its result. */
  next(context: Context): unknown {
    const result = this.step(context);
    this.time.start = Date.now();
    return result;
  }

  /** Stops the interval. */
  clear(): this {
    if (this.state === STATES.cleared) return this;
    this.halt();
    this.state = STATES.cleared;
    return this.announce('clear');
  }

  /** Does the same as `clear()`. */
  stop(): this {
    return this.clear();
  }

  /** Adds a child interval, which then runs, pauses, resumes and clears with this one. */
  add(child: StatefulDynterval): this {
    if (!(child instanceof StatefulDynterval)) {
      throw new TypeError(mustBe('add', 'child', 'a StatefulDynterval', child));
    }
    this.children.add(child);
    return this;
  }

  /** Removes all child intervals, without changing their state. */
  detach(): this {
    this.children.clear();
    return this;
  }

  /** Runs a step, and takes its result as the context. */
  private advance(context: Context): Context {
    this.beginWait(this.period);
    const result = this.next(context);
    this.latest = isContext(result) ? result : context;
    this.period = this.latest.wait ?? this.period;
    this.span = this.period;
    if (this.state === STATES.paused) this.time.remaining = this.period;
    return this.latest;
  }

  private beginWait(span: number): void {
    this.time.start = Date.now();
    this.span = span;
  }

  private halt(): void {
    this.cancel?.();
    this.cancel = undefined;
  }

  private announce(topic: Topic): this {
    this.emit(topic);
    return this;
  }
}

/**
 * Creates an interval that you can pause and resume. To change the delay, return a context with a
 * new `wait` from `step`. This is the drop-in replacement for `stateful-dynamic-interval`.
 *
 * These things differ from the original `stateful-dynamic-interval`:
 *
 * - Child intervals run, pause, resume and clear with their parent.
 * - The first tick after `resume()` receives the context.
 * - `pause()` also works between `resume()` and the next tick.
 * - Calling `run()` on a running interval does not start a second series of ticks.
 * - `immediate` does not add a tick when you resume.
 */
export function setStatefulDynterval(
  ...args: ConstructorParameters<typeof StatefulDynterval>
): StatefulDynterval {
  return new StatefulDynterval(...args);
}

export default setStatefulDynterval;
