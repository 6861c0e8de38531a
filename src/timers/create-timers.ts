import type { DateInput } from '../arguments.js';
import { disposeSymbol } from '../host/dispose.js';
import { configureService, watchStatus } from '../service/controls.js';
import type { TimersOptions } from '../service/options.js';
import { createService } from '../service/service.js';
import { startTimer } from './basic.js';
import { batchOn } from './promises/batch.js';
import type { CountdownDuration, CountdownOptions } from './handles/countdown-types.js';
import { Countdown } from './handles/countdown.js';
import { startTimerAt } from './alarms/date-alarm.js';
import type * as defaults from './default-timers.js';
import type { IntervalOptions } from './handles/interval-types.js';
import { Interval } from './handles/interval.js';
import { sleepOn, withTimeoutOn } from './promises/promises.js';
import { debounceOn, throttleOn } from './rate/rate.js';
import type { Schedule } from './schedules/schedule.js';
import { Timeout, type TimeoutOptions } from './handles/timeout.js';

/** The top-level timer functions, on a service of their own. They work detached. */
export interface Timers extends Disposable {
  setTimeout: typeof defaults.setTimeout;
  setInterval: typeof defaults.setInterval;
  clearTimeout: typeof defaults.clearTimeout;
  clearInterval: typeof defaults.clearInterval;
  setTimeoutAt: typeof defaults.setTimeoutAt;
  timeout: typeof defaults.timeout;
  interval: typeof defaults.interval;
  countdown: typeof defaults.countdown;
  sleep: typeof defaults.sleep;
  withTimeout: typeof defaults.withTimeout;
  debounce: typeof defaults.debounce;
  throttle: typeof defaults.throttle;
  batch: typeof defaults.batch;
  configure: typeof defaults.configure;
  status: typeof defaults.status;
  onStatusChange: typeof defaults.onStatusChange;
  /** Ends every timer, handle and batch that it made, and the worker. Setting a timer afterwards throws. */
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
  const { clear, dispose, status } = service;
  return {
    setTimeout: (callback: () => unknown, delay?: number, ...args: []) =>
      startTimer(service, false, callback, delay, args).id,
    setInterval: (callback: () => unknown, delay?: number, ...args: []) =>
      startTimer(service, true, callback, delay, args).id,
    clearTimeout: clear,
    clearInterval: clear,
    setTimeoutAt: (callback: () => unknown, date: DateInput, ...args: []) =>
      startTimerAt(service, callback, date, args),
    timeout: (callback: () => unknown, delay?: number, settings?: TimeoutOptions) =>
      new Timeout(service, callback, delay, settings),
    interval: (callback: unknown, schedule: Schedule, settings?: IntervalOptions) =>
      new Interval(service, callback as () => unknown, schedule, settings),
    countdown: (
      callback: unknown,
      date: DateInput | CountdownDuration,
      settings?: CountdownOptions,
    ) => new Countdown(service, callback as () => unknown, date, settings),
    sleep: (...args) => sleepOn(service, ...args),
    withTimeout: (...args) => withTimeoutOn(service, ...args),
    debounce: (...args) => debounceOn(service, ...args),
    throttle: (...args) => throttleOn(service, ...args),
    batch: (...args) => batchOn(service, ...args),
    configure: (changes) => configureService(service, changes),
    status,
    onStatusChange: (listener) => watchStatus(service, listener),
    dispose,
    [disposeSymbol]: dispose,
  };
}
