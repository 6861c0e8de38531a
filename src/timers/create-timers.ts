import { disposeSymbol } from '../host/dispose.js';
import { configureService, disposeService, watchStatus } from '../service/controls.js';
import type { TimersOptions } from '../service/options.js';
import { createService } from '../service/service.js';
import { startTimer } from './basic.js';
import { batchOn } from './batch.js';
import { startTimerAt } from './calendar.js';
import type * as defaults from './default-timers.js';
import { Interval } from './interval.js';
import { sleepOn, withTimeoutOn } from './promises.js';
import { limitRate } from './rate.js';
import { Timeout } from './timeout.js';

/** The top-level timer functions, on a service of their own. They work detached. */
export interface Timers extends Disposable {
  setTimeout: typeof defaults.setTimeout;
  setInterval: typeof defaults.setInterval;
  clearTimeout: typeof defaults.clearTimeout;
  clearInterval: typeof defaults.clearInterval;
  setTimeoutAt: typeof defaults.setTimeoutAt;
  timeout: typeof defaults.timeout;
  interval: typeof defaults.interval;
  sleep: typeof defaults.sleep;
  withTimeout: typeof defaults.withTimeout;
  debounce: typeof defaults.debounce;
  throttle: typeof defaults.throttle;
  batch: typeof defaults.batch;
  configure: typeof defaults.configure;
  status: typeof defaults.status;
  onStatusChange: typeof defaults.onStatusChange;
  /** Clears every pending timer and ends the worker. Setting a timer afterwards throws. */
  dispose: () => void;
}

/**
 * Makes a service with its own worker and options. It starts on first use.
 *
 * @example
 * const timers = createTimers({ keepAwake: true });
 * timers.setInterval(ping, 5000);
 * timers.dispose();
 */
export function createTimers(options: TimersOptions = {}): Timers {
  const service = createService();
  configureService(service, options);
  const clear = (id?: number | null): void => service.clear(id);
  const dispose = (): void => disposeService(service);
  return {
    setTimeout: (callback: () => unknown, delay?: number, ...args: []) =>
      startTimer(service, false, callback, delay, args).id,
    setInterval: (callback, delay, ...args) => startTimer(service, true, callback, delay, args).id,
    clearTimeout: clear,
    clearInterval: clear,
    setTimeoutAt: (callback: () => unknown, date: Date | number, ...args: []) =>
      startTimerAt(service, callback, date, args).id,
    timeout: (...args) => new Timeout(service, ...args),
    interval: (...args) => new Interval(service, ...args),
    sleep: (...args) => sleepOn(service, ...args),
    withTimeout: (...args) => withTimeoutOn(service, ...args),
    debounce: (callback, delay) => limitRate(service, 'debounce', callback, delay),
    throttle: (callback, delay) => limitRate(service, 'throttle', callback, delay),
    batch: (...args) => batchOn(service, ...args),
    configure: (changes) => configureService(service, changes),
    status: () => service.status,
    onStatusChange: (listener) => watchStatus(service, listener),
    dispose,
    [disposeSymbol]: dispose,
  };
}
