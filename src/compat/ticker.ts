import { mustBe, type Callback } from '../arguments.js';
import { interval } from '../index.js';
import { FRAME, setTimeoutRAF } from './ticker/private/animation-frames.js';
import { createStore, type ErrorHandler, type Store } from './ticker/private/store.js';

export {
  getRaf,
  isBrowser,
  setTimeoutRAF,
  type RafInterface,
} from './ticker/private/animation-frames.js';
export type { ErrorHandler };

/**
 * A number of milliseconds, or a function that works out the next interval from the previous one
 * and the published value.
 */
export type Interval<Value = unknown> = number | ((previous: number, value: Value) => number);

type Logger = (...args: unknown[]) => void;

/** The options that `createDelayedWorkerTicker` accepts. */
export interface DelayedWorkerTickerOptions {
  /** With `true`, the ticker starts as soon as it is created. */
  start?: boolean;
  /** Receives a subscriber's errors. By default they are logged to the console. */
  onError?: ErrorHandler | null;
}

/** The options that `createTicker` and `createTickerRAF` accept. */
export interface TickerOptions extends DelayedWorkerTickerOptions {
  /** Receives `{ now, interval }` before each wait. */
  logger?: Logger | null;
}

/**
 * Describes the worker's latest run. `started` and `finished` are milliseconds since the epoch, or
 * 0 if that has not happened yet.
 */
export interface DelayedTickerVal {
  started: number;
  finished: number;
  error: unknown;
  result: unknown;
}

interface Controls<Value> {
  /** Calls the subscriber now, and with each new value. Returns a function that unsubscribes. */
  subscribe: Store<Value>['subscribe'];
  /** Starts the ticker, unless it is already running. */
  start: () => Controls<Value>;
  /** Stops the ticker. */
  stop: () => Controls<Value>;
  /** Stops a running ticker, or starts a stopped one. */
  toggle: () => Controls<Value>;
  /** Returns whether the ticker is running. */
  isStarted: () => boolean;
  /** Changes the interval for the following waits. */
  setInterval: (interval: Interval<Value>) => Controls<Value>;
  /** Returns the current interval, in milliseconds. */
  getInterval: () => number;
}

/** A store that holds the time of the latest tick, or 0 while it is stopped. */
export type Ticker = Controls<number>;
/** A store that holds the progress of the worker's latest run. */
export type DelayedWorkerTicker = Controls<DelayedTickerVal>;

/** One stretch from `start()` to `stop()`. */
interface Series {
  signal: AbortSignal;
  /** The interval as last computed. */
  period: () => number;
  /** Computes the interval anew, after a tick. */
  update: () => void;
}

function createControls<Value>(
  initialInterval: Interval<Value>,
  { start, onError }: DelayedWorkerTickerOptions,
  stoppedValue: () => Value,
  run: (store: Store<Value>, series: Series) => void,
): Controls<Value> {
  const store = createStore(stoppedValue(), onError);
  let source = initialInterval;
  let period = compute(source, 0);
  let running: AbortController | undefined;

  function compute(from: Interval<Value>, previous: number): number {
    const ms = Number(typeof from === 'function' ? from(previous, store.value) : from);
    if (!(Number.isFinite(ms) && ms > 0))
      throw new TypeError(mustBe('createTicker', 'interval', 'a finite number greater than 0', ms));
    return Math.max(1, Math.floor(ms));
  }

  const controls: Controls<Value> = {
    subscribe: store.subscribe,
    start() {
      if (running) return controls;
      period = compute(source, 0);
      running = new AbortController();
      const { signal } = running;
      const update = (): void => {
        if (!signal.aborted) period = compute(source, period);
      };
      run(store, { signal, period: () => period, update });
      return controls;
    },
    stop() {
      running?.abort();
      running = undefined;
      store.publish(stoppedValue());
      return controls;
    },
    toggle: () => (running ? controls.stop() : controls.start()),
    isStarted: () => !!running,
    setInterval(next) {
      period = compute(next, period);
      source = next;
      return controls;
    },
    getInterval: () => period,
  };
  return start ? controls.start() : controls;
}

function toOptions(start: boolean | TickerOptions | null, logger?: Logger | null): TickerOptions {
  return typeof start === 'object' && start ? start : { start: !!start, logger };
}

function createClockTicker(
  ms: Interval<number>,
  options: TickerOptions,
  onFrames: boolean,
): Ticker {
  return createControls(
    ms,
    options,
    () => 0,
    (store, { signal, period, update }) => {
      const tick = (): void => {
        if (signal.aborted) return;
        store.publish(Date.now());
        update();
      };
      let cancelFrame: (() => void) | undefined;
      const tickInFrame = (): void => {
        cancelFrame ??= setTimeoutRAF(() => {
          cancelFrame = undefined;
          tick();
        }, 0);
      };
      const nextWait = (): number => {
        options.logger?.({ now: Date.now(), interval: period() });
        return onFrames ? Math.max(period(), FRAME) : period();
      };
      tick();
      // After a stall, the original ticks once more at once, and goes on from there. Merging ticks
      // would read the schedule ahead, and so ask for waits that no tick has.
      let isCatchUp = false;
      const handle = interval(
        () => {
          (onFrames ? tickInFrame : tick)();
          if (isCatchUp && !signal.aborted) handle.reschedule(nextWait());
          isCatchUp = false;
        },
        ({ lateness }) => {
          const wait = nextWait();
          isCatchUp = lateness >= wait;
          return wait;
        },
        { missed: 'burst', maxBurst: Infinity, signal },
      );
    },
  );
}

/**
 * Creates a store that publishes `Date.now()` every `ms` milliseconds, and 0 when it is stopped.
 *
 * @example
 * const ticker = createTicker(1000);
 * ticker.subscribe((now) => console.log(now));
 * ticker.start();
 */
export function createTicker(
  ms: Interval<number> = 1000,
  start: boolean | TickerOptions = false,
  logger?: Logger | null,
): Ticker {
  return createClockTicker(ms, toOptions(start, logger), false);
}

/** Works like `createTicker`, but publishes in animation frames, so it stops in a hidden tab. */
export function createTickerRAF(
  ms: Interval<number> = 1000,
  start: boolean | TickerOptions = false,
  logger?: Logger | null,
): Ticker {
  if (typeof ms === 'number' && ms < FRAME) {
    console.warn('An animation-frame ticker cannot tick faster than 60 Hz; use createTicker.');
  }
  return createClockTicker(ms, toOptions(start, logger), true);
}

/**
 * Creates a store that runs `worker` repeatedly, with a pause of `ms` milliseconds after each run.
 * It publishes the start and the result of each run.
 */
export function createDelayedWorkerTicker(
  worker: Callback<[previous: DelayedTickerVal]>,
  ms: Interval<DelayedTickerVal> = 1000,
  start: boolean | DelayedWorkerTickerOptions = false,
): DelayedWorkerTicker {
  const blank = (): DelayedTickerVal => ({ started: 0, finished: 0, error: null, result: null });
  return createControls(ms, toOptions(start), blank, (store, { signal, period, update }) => {
    async function work(): Promise<void> {
      const previous = store.value;
      const begun = { ...blank(), started: Date.now() };
      store.publish(begun);
      let outcome: Partial<DelayedTickerVal>;
      try {
        outcome = { result: await worker(previous) };
      } catch (error) {
        outcome = { error };
      }
      if (!signal.aborted) store.publish({ ...begun, ...outcome, finished: Date.now() });
      update();
    }
    const firstRun = work();
    interval(work, ({ count }) => (count ? period() : firstRun.then(period)), {
      mode: 'delay',
      signal,
    });
  });
}
