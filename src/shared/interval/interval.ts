import {
  aBoolean,
  aFunction,
  aPeriod,
  aSignal,
  check,
  checkFunction,
  type Rule,
} from '../../arguments.js';
import { readOptions } from '../../timers/mistakes.js';
import { LONGEST_LEASE } from '../format.js';
import type { SharedOptions } from '../membership/member.js';
import { aRetryDelay, DOUBLING_DELAYS, followRetries } from './retry.js';
import { Series } from './series.js';
import type { Tab } from '../page/tab.js';

/** The options that `sharedInterval` accepts. */
export interface SharedIntervalOptions<Result> extends SharedOptions {
  /**
   * Receives the result of each run, in every tab, including the tab that ran `work`.
   *
   * You may change the value without affecting other tabs. They each get a structured clone, in
   * which an instance of a class becomes a plain object.
   */
  onResult?: (result: Result) => void;
  /**
   * The time limit of a run, in milliseconds. No other run starts during that time. When it is over,
   * the run's signal aborts and every tab gets a `TimeoutError`. The default is 30,000, and the
   * maximum is one day.
   *
   * Time that the computer spends asleep, or that `work` spends computing, counts towards the
   * limit.
   */
  lease?: number;
  /**
   * If true, this tab gets a result as soon as it joins. It gets the latest result from another open
   * tab if that result is still current. Otherwise one run starts. The default is false, but a
   * `period` that is a function always turns this on.
   *
   * A result is current until the next run is due, a tab calls `runNow({ fresh: true })` or
   * `forget()`, or storage is cleared. A page that returns from the back/forward cache keeps its
   * result if no run has started or become due in the meantime. Otherwise it asks as a new tab
   * does.
   */
  immediate?: boolean;
  /**
   * The wait after a run that failed or was lost, in milliseconds. It can also be a series of waits,
   * such as `backoff.exponential()`, which starts again after a success. By default the next run
   * comes at the next tick or, if `period` is a function, after 1, 2, 4 … and at most 60 seconds.
   *
   * This wait applies even if it is longer than the period. All tabs share the position in a
   * series. If the series ends, the period applies again.
   */
  retryDelay?: number | Iterable<number>;
}

/** The handle that `sharedInterval` returns. You can pass its methods around without binding them. */
export interface SharedInterval {
  /**
   * The number of milliseconds until the next scheduled run, as far as this tab knows. It is 0 if a
   * run is due, and after this tab has left. If `period` is a function, it is also 0 during a run.
   */
  readonly remaining: number;
  /**
   * Starts a run now. If a run is already in progress, or another tab finished one in the last 250
   * milliseconds, no new run starts and you get that run's result. Pass `{ fresh: true }` after a
   * write, to get a run that starts after this call. If this tab goes away, another tab makes that run.
   *
   * A fresh run waits for a run in progress, and `onResult` receives both results in order. A tab
   * that joined during the earlier run receives only the fresh one. A fresh run that fails is
   * retried like any other. The call is not stored, so if no other tab is open, the next page needs
   * `immediate` to get a result at once.
   */
  readonly runNow: {
    (options?: { fresh?: boolean }): void;
    // This signature lets `runNow` be an event listener or a callback, whose argument is ignored.
    (): void;
  };
  /**
   * Stops the interval in this tab, where `work` never starts again. If this tab is in a run, the
   * other tabs still get the result.
   */
  readonly clear: () => void;
  /**
   * Stops the interval in this tab and deletes the stored schedule. Resolves when that is done.
   *
   * A page that joins afterwards gets no result or error from a run that began before the call.
   * Tabs that are still joined keep running, and store the schedule again.
   *
   * While a run is in progress, the schedule stays so that no second run can start. If that run is
   * in this tab, the schedule is deleted when the run ends.
   */
  readonly forget: () => Promise<void>;
}

/** A number of milliseconds, or a function that takes a run's result and returns the next wait. */
export type SharedPeriod<Result> = number | ((result: Result) => number);

const DEFAULT_LEASE = 30_000;

const aLease: Rule = [
  `a number from 1 to ${LONGEST_LEASE}`,
  (value) => aPeriod[1](value) && (value as number) <= LONGEST_LEASE,
];
const aPeriodOrFunction: Rule = [
  `${aPeriod[0]}, or a function that returns one`,
  (value) => aPeriod[1](value) || aFunction[1](value),
];
const aWait: Rule = [
  'a number of milliseconds, 1 or more',
  (value) => typeof value === 'number' && value >= 1,
];

/** Checks the arguments of `sharedInterval`, and joins the interval in this tab. */
export function joinInterval<Result>(
  tab: Tab,
  name: string,
  work: (signal: AbortSignal) => Result | PromiseLike<Result>,
  period: SharedPeriod<Result>,
  options: SharedIntervalOptions<Result> = {},
): SharedInterval {
  checkFunction('sharedInterval', 'work', work);
  check('sharedInterval', 'period', period, aPeriodOrFunction);
  options = readOptions('sharedInterval', options, {
    onResult: aFunction,
    onError: aFunction,
    signal: aSignal,
    lease: aLease,
    immediate: aBoolean,
    retryDelay: aRetryDelay,
  });
  const isFixed = typeof period === 'number';
  const { retryDelay = isFixed ? undefined : DOUBLING_DELAYS } = options;

  function waitAfter(result: unknown): number {
    const wait = typeof period === 'number' ? period : period(result as Result);
    check('sharedInterval', 'the value that period returns', wait, aWait);
    return wait;
  }

  const series = new Series(tab, name, {
    job: { work, waitAfter },
    period: isFixed ? period : undefined,
    lease: options.lease ?? DEFAULT_LEASE,
    immediate: !isFixed || !!options.immediate,
    retryDelay: retryDelay === undefined ? undefined : followRetries(retryDelay),
    onResult: options.onResult as ((result: unknown) => void) | undefined,
    onError: options.onError,
    signal: options.signal,
  });

  return {
    get remaining() {
      return series.remaining;
    },
    runNow(runOptions?: { fresh?: boolean }) {
      // Other properties are not checked, since the argument can be an event or a timer's tick.
      const fresh = runOptions?.fresh ?? false;
      check('runNow', 'options.fresh', fresh, aBoolean);
      series.runNow(fresh ? 'fresh' : 'run');
    },
    clear: () => series.clear(),
    forget: () => series.forget(),
  };
}
