import { aBoolean, aCount, aFunction, hasMethods, oneOf, type Rule } from '../arguments.js';
import type { Clock } from '../host/clock-types.js';

/** The DOM's `Worker`, in a project that has those types. */
type HostWorker = typeof globalThis extends { Worker: { prototype: infer Instance } }
  ? Instance
  : object;

/** Options for `configure`, `createTimers` and `install`. `undefined` restores the default. */
export interface TimersOptions {
  /**
   * `'auto'` (default) uses a worker, and the host's timers where it cannot. `'worker'` reports an
   * error instead of falling back. `'native'` starts no worker.
   */
  backend?: 'auto' | 'worker' | 'native';
  /** Where you serve `wakeful-timers/worker.js`. The object form is a `TrustedScriptURL`. */
  workerUrl?: string | URL | { toString(): string };
  /** Makes a new worker that runs `wakeful-timers/worker.js`. It wins over `workerUrl`. */
  createWorker?: () => HostWorker;
  /** Holds a Web Lock while timers are pending, so that desktop Chromium does not freeze the page. */
  keepAwake?: boolean;
  /** The most timers that may be pending. Default: 5,000,000. */
  maxTimers?: number;
  /** Called as each timer is set; what it returns runs in the callback's place. */
  wrapCallback?: (callback: () => void) => () => void;
  /** Takes time from this clock, with no worker. See `wakeful-timers/testing`. */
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
