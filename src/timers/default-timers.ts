/**
 * The functions that set timers. This file is the only list of them: the main entry exports all of
 * it, and `createTimers` binds each function to a service of its own through `this`.
 */
import type { Callback } from '../arguments.js';
import type { DateInput } from '../dates.js';
import { isHandle } from '../host/handle-mark.js';
import type { Status } from '../service/choice.js';
import { configureService, watchStatus } from '../service/controls.js';
import type { TimersOptions } from '../service/options.js';
import { startTimerAt } from './alarms/date-alarm.js';
import { startTimer } from './basic.js';
import { serviceOf } from './binding.js';
import type {
  CountdownDuration,
  CountdownHandle,
  CountdownOptions,
  CountdownTick,
} from './handles/countdown-types.js';
import { createCountdown } from './handles/countdown.js';
import type { IntervalHandle, IntervalOptions } from './handles/interval-types.js';
import { Interval } from './handles/interval.js';
import { Timeout, type TimeoutHandle, type TimeoutOptions } from './handles/timeout.js';
import { batchOn, type BatchOptions } from './promises/batch.js';
import { sleepOn, withTimeoutOn, type AbortOptions } from './promises/promises.js';
import {
  debounceOn,
  throttleOn,
  type DebounceOptions,
  type Method,
  type RateLimited,
  type ThrottleOptions,
} from './rate/rate.js';
import type { ServerCountdownHandle, ServerCountdownOptions } from './server-clock/types.js';
import type { Schedule, Tick } from './schedules/schedule.js';

/**
 * Calls `callback` once, after `delay` milliseconds, even in a background tab. The delay has no
 * upper limit, and `Infinity` never fires. Returns an id for this package's `clearTimeout`.
 *
 * @example
 * const id = setTimeout(() => console.log('done'), 1000);
 * clearTimeout(id);
 */
export function setTimeout<Args extends unknown[]>(
  callback: Callback<Args>,
  delay?: number,
  ...args: Args
): number;
// This signature lets you pass the function where a library expects the DOM's `setTimeout`.
export function setTimeout<Handler extends (...args: never[]) => void>(
  callback: Handler,
  delay?: number,
  ...args: Parameters<Handler>
): number;
// This signature lets `new Promise((resolve) => setTimeout(resolve, 100))` compile.
export function setTimeout(callback: Callback<[value: void]>, delay?: number): number;
export function setTimeout(this: unknown, callback: Callback, delay?: number, ...args: []): number {
  return startTimer(serviceOf(this), false, callback, delay, args).id;
}

/**
 * Calls `callback` every `delay` milliseconds, without drift, even in a background tab. If the page
 * is too busy for several ticks, they are merged into one. Returns an id for `clearInterval`.
 *
 * An interval repeats at most once a millisecond. Without a worker, intervals with the same period
 * wait for each other to keep their order. After their callbacks have been slow once, each can stay
 * 1 or 2 ms behind the one before it for many ticks.
 *
 * @example
 * const id = setInterval(() => socket.send('ping'), 5000);
 */
export function setInterval(callback: Callback<[value: void]>, delay?: number): number;
export function setInterval<Args extends unknown[]>(
  callback: Callback<Args>,
  delay?: number,
  ...args: Args
): number;
export function setInterval(
  this: unknown,
  callback: Callback,
  delay?: number,
  ...args: []
): number {
  return startTimer(serviceOf(this), true, callback, delay, args).id;
}

/**
 * Cancels a timer from `setTimeout`, `setInterval` or `setTimeoutAt`, whose id can also be a string.
 * Given a handle, it calls the handle's `clear()`. Other values are ignored.
 */
export function clearTimeout(
  this: unknown,
  id?:
    | number
    | string
    | { readonly state: string; clear(): void }
    | { readonly remaining: number; clear(): void }
    | { [Symbol.toPrimitive](): number }
    | null,
): void {
  if (isHandle(id)) id.clear();
  else serviceOf(this).clear(id);
}

/** Cancels a timer by its id. This is the same function as `clearTimeout`. */
export const clearInterval = clearTimeout;

/**
 * Calls `callback` once, when the system clock reaches `date`. This works even if the computer
 * sleeps or its clock is changed in between. A date in the past fires as soon as possible. Returns
 * an id for `clearTimeout`.
 *
 * The callback is never called synchronously. Without a worker, it keeps its `AsyncLocalStorage`
 * context even after a change of the system clock. In Node, that needs version 20.16 or later.
 *
 * @example
 * setTimeoutAt(openSale, '2031-01-01T09:00+01:00');
 */
export function setTimeoutAt<Args extends unknown[]>(
  callback: Callback<Args>,
  date: DateInput,
  ...args: Args
): number;
export function setTimeoutAt(callback: Callback<[value: void]>, date: DateInput): number;
export function setTimeoutAt(
  this: unknown,
  callback: Callback,
  date: DateInput,
  ...args: []
): number {
  return startTimerAt(serviceOf(this), callback, date, args);
}

/**
 * Starts a timeout that you can reschedule, pause and resume. Postponing it is cheap enough to do
 * on every keystroke, because that sends no message to the worker.
 *
 * @example
 * const idle = timeout(logOut, 60_000);
 * addEventListener('keydown', () => idle.reschedule());
 */
export function timeout(
  callback: Callback<[value: void]>,
  delay?: number,
  options?: TimeoutOptions,
): TimeoutHandle;
export function timeout(
  callback: Callback,
  delay?: number,
  options?: TimeoutOptions,
): TimeoutHandle;
export function timeout(
  this: unknown,
  callback: Callback,
  delay?: number,
  options?: TimeoutOptions,
): TimeoutHandle {
  return new Timeout(serviceOf(this), callback, delay, options);
}

/**
 * Calls `callback` repeatedly: at a fixed period, after changing delays, or on dates. Returns a
 * handle with which you can pause, reschedule or stop the interval.
 *
 * Every wait after the first tick lasts at least 1 ms, whichever methods you call, so an interval
 * cannot freeze the page. Only overdue ticks can run closer together.
 *
 * @example
 * interval(({ missed }) => sendHeartbeat(missed), 5000);
 * interval(async () => render(await poll()), 2000, { mode: 'delay' });
 */
export function interval(
  callback: Callback<[tick: Tick]>,
  schedule: Schedule,
  options?: IntervalOptions,
): IntervalHandle;
export function interval(
  callback: Callback<[value: void]>,
  schedule: Schedule,
  options?: IntervalOptions,
): IntervalHandle;
// The first signature gives a callback's parameter its type, and `Parameters` sees the last one.
export function interval(
  callback: Callback<[tick: Tick]>,
  schedule: Schedule,
  options?: IntervalOptions,
): IntervalHandle;
export function interval(
  this: unknown,
  callback: (tick: Tick & void) => unknown,
  schedule: Schedule,
  options?: IntervalOptions,
): IntervalHandle {
  return new Interval(serviceOf(this), callback as (tick: Tick) => unknown, schedule, options);
}

/**
 * Counts down to a date on a server's clock, whatever the user's clock says. The countdown has no
 * value, and does not call `callback`, until the clock is ready.
 *
 * @example
 * countdown(({ remaining }) => show(remaining / 1000), exam.endsAt, { serverClock: clock });
 */
export function countdown(
  callback: Callback<[tick: CountdownTick]>,
  date: DateInput | CountdownDuration,
  options: ServerCountdownOptions,
): ServerCountdownHandle;
/**
 * Counts down to a date, or for a duration. It calls `callback` with the time left at the start, and
 * again whenever that value changes. By default the value is rounded up to whole seconds.
 *
 * The first call is asynchronous, and the callback gets 0 exactly once. After a sleep, a freeze or
 * a change of the system clock, it gets the current value, and not the values in between.
 *
 * @example
 * countdown(({ remaining }) => show(remaining / 1000), auction.endsAt);
 * countdown(({ remaining }) => show(remaining / 1000), { duration: 25 * 60_000 });
 */
export function countdown(
  callback: Callback<[tick: CountdownTick]>,
  date: DateInput | CountdownDuration,
  options?: CountdownOptions,
): CountdownHandle;
export function countdown(
  callback: Callback<[value: void]>,
  date: DateInput | CountdownDuration,
  options?: CountdownOptions,
): CountdownHandle;
export function countdown(
  this: unknown,
  callback: (tick: CountdownTick & void) => unknown,
  date: DateInput | CountdownDuration,
  options?: CountdownOptions,
): CountdownHandle | ServerCountdownHandle {
  return createCountdown(
    serviceOf(this),
    callback as (tick: CountdownTick) => unknown,
    date,
    options,
  );
}

/**
 * Returns a promise that resolves after `delay` milliseconds.
 *
 * @example
 * await sleep(1000, { signal });
 */
export function sleep(this: unknown, delay?: number, options?: AbortOptions): Promise<void> {
  return sleepOn(serviceOf(this), delay, options);
}

/**
 * Returns a promise of the result of `work`. If that takes more than `delay` milliseconds, the promise
 * rejects with an error named `TimeoutError`. If `work` is a function, it gets a signal that aborts
 * when the promise rejects.
 *
 * @example
 * const response = await withTimeout((signal) => fetch('/status', { signal }), 5000);
 */
export function withTimeout<Value>(
  this: unknown,
  work: PromiseLike<Value> | ((signal: AbortSignal) => Value | PromiseLike<Value>),
  delay: number,
  options?: AbortOptions,
): Promise<Value> {
  return withTimeoutOn(serviceOf(this), work, delay, options);
}

/**
 * Returns a function that calls `callback` only once `delay` milliseconds have passed without
 * another call. The callback gets the arguments of the latest call.
 *
 * The options mean the same as in lodash. `maxWait` also applies inside a long synchronous loop,
 * during which no timer can fire. Unlike in lodash, it holds even if it is between one and two
 * times the delay.
 *
 * @example
 * input.addEventListener('input', debounce(save, 500));
 */
export function debounce<Args extends unknown[], This>(
  this: unknown,
  callback: Method<Args, This>,
  delay?: number,
  options?: DebounceOptions,
): RateLimited<Args, This> {
  return debounceOn(serviceOf(this), callback, delay, options);
}

/**
 * Returns a function that calls `callback` at most once every `delay` milliseconds. The first call
 * goes through at once, and the latest call goes through when the delay has passed.
 *
 * This also works inside a long synchronous loop. Unlike in lodash, a call just after a trailing
 * run waits for the whole delay.
 *
 * @example
 * addEventListener('scroll', throttle(reportPosition, 200));
 */
export function throttle<Args extends unknown[], This>(
  this: unknown,
  callback: Method<Args, This>,
  delay?: number,
  options?: ThrottleOptions,
): RateLimited<Args, This> {
  return throttleOn(serviceOf(this), callback, delay, options);
}

/**
 * Calls `work` for each item, a few at a time. The promise resolves to the value or error of each
 * item, in the order of the items, like `Promise.allSettled`. The first items start synchronously.
 *
 * All of `items` is read before the work starts, unless the signal has already aborted. If an
 * iterable with no `length` or `size` yields more than 2,000,000 items, the promise rejects with a
 * `RangeError`.
 *
 * @example
 * const results = await batch(files, upload, { concurrency: 4 });
 */
export function batch<Item, Value>(
  this: unknown,
  items: Iterable<Item>,
  work: (item: Item, index: number) => Value | PromiseLike<Value>,
  options?: BatchOptions<Value>,
): Promise<PromiseSettledResult<Value>[]> {
  return batchOn(serviceOf(this), items, work, options);
}

/**
 * Changes the options that you pass, and keeps the others. Pending timers keep running.
 *
 * If the backend changes, pending timers move to it with the time that they have left. Timers that
 * were set under a test's fake timers stay there.
 *
 * @example
 * configure({ workerUrl: '/assets/wakeful-timers-worker.js' });
 */
export function configure(this: unknown, options: TimersOptions): void {
  configureService(serviceOf(this), options);
}

/**
 * Returns whether the timers run on the worker or on native timers. You get the same object until
 * that changes.
 *
 * @example
 * const { backend, reason } = status();
 * if (backend === 'native') console.warn('Timers will be throttled:', reason);
 */
export function status(this: unknown): Status {
  return serviceOf(this).status();
}

/** Calls `listener` in a microtask whenever the status changes. Returns a function that unsubscribes. */
export function onStatusChange(this: unknown, listener: (status: Status) => void): () => void {
  return watchStatus(serviceOf(this), listener);
}
