import { aBoolean, aCount, aFunction, hasMethods, oneOf, type Rule } from '../arguments.js';
import type { Clock } from '../host/clock-types.js';

/** The DOM's `Worker`, in a project that has those types. */
type HostWorker = typeof globalThis extends { Worker: { prototype: infer Instance } }
  ? Instance
  : object;

/**
 * The options of `configure`, `createTimers` and `install`. Setting an option to `undefined`
 * restores its default.
 */
export interface TimersOptions {
  /**
   * Chooses what the timers run on. `'auto'`, the default, uses a worker in a browser, and native
   * timers where no worker can run. `'worker'` reports an error instead of falling back. `'native'`
   * never starts a worker.
   *
   * With `'worker'`, the call that sets the first timer throws if the worker cannot be created. A
   * later failure is reported as uncaught. In both cases `status()` then gives `'idle'` with a
   * `reason`, and setting a timer throws. Pending timers wait until you call `configure` with a
   * `backend` again.
   */
  backend?: 'auto' | 'worker' | 'native';
  /**
   * The URL at which you serve `wakeful-timers/worker.js`. Set this if your Content-Security-Policy
   * does not allow `blob:` workers. It can also be a `TrustedScriptURL`.
   */
  workerUrl?: string | URL | { toString(): string };
  /**
   * Returns a new `Worker` that runs `wakeful-timers/worker.js`. It is called again if the worker
   * has to be restarted. If you set this option, `workerUrl` is ignored.
   */
  createWorker?: () => HostWorker;
  /**
   * With `true`, a Web Lock is held while timers are pending, so that desktop Chromium does not
   * freeze the page. The default is `false`, because a lock can keep the page out of the
   * back/forward cache.
   */
  keepAwake?: boolean;
  /**
   * When this many timers are pending, setting another throws a `RangeError`. The default is
   * 5,000,000.
   */
  maxTimers?: number;
  /**
   * Receives each callback when its timer is set, and returns the function to run instead. Use it
   * to carry a context, such as a Zone.js zone, into the callback.
   */
  wrapCallback?: (callback: () => void) => () => void;
  /**
   * Makes the timers take their time from this clock, and start no worker. `createVirtualClock` in
   * `wakeful-timers/testing` creates a clock for tests.
   */
  clock?: Clock;
}

export const OPTION_RULES: Record<keyof TimersOptions, Rule> = {
  backend: oneOf('auto', 'worker', 'native'),
  workerUrl: [
    'a URL, a TrustedScriptURL or a string that is not empty',
    (value) =>
      typeof value === 'string'
        ? value !== ''
        : value instanceof URL || hasMethods(value, 'toJSON'),
  ],
  createWorker: aFunction,
  keepAwake: aBoolean,
  maxTimers: aCount,
  wrapCallback: aFunction,
  clock: [
    'a clock with now, wallNow and wait',
    (value) => hasMethods(value, 'now', 'wallNow', 'wait'),
  ],
};
