import type { DateInput } from '../arguments.js';
import { configureService, watchStatus } from '../service/controls.js';
import type { TimersOptions } from '../service/options.js';
import type { Status } from '../service/choice.js';
import { defaultService } from '../service/service.js';
import { startTimer } from './basic.js';
import { batchOn, type BatchOptions } from './promises/batch.js';
import type {
  CountdownDuration,
  CountdownHandle,
  CountdownOptions,
  CountdownTick,
} from './handles/countdown-types.js';
import { Countdown } from './handles/countdown.js';
import { startTimerAt } from './alarms/date-alarm.js';
import type { IntervalHandle, IntervalOptions } from './handles/interval-types.js';
import { Interval } from './handles/interval.js';
import { sleepOn, withTimeoutOn, type AbortOptions } from './promises/promises.js';
import {
  debounceOn,
  throttleOn,
  type DebounceOptions,
  type RateLimited,
  type ThrottleOptions,
} from './rate/rate.js';
import type { Schedule, Tick } from './schedules/schedule.js';
import { Timeout, type TimeoutHandle, type TimeoutOptions } from './handles/timeout.js';

/** Calls back once, after `delay` ms. Any delay works; `Infinity` never fires. Returns an id. */
export function setTimeout<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  delay?: number,
  ...args: Args
): number;
// Lets it stand where a library asks for the type of the DOM's `setTimeout`.
export function setTimeout<Callback extends (...args: never[]) => unknown>(
  callback: Callback,
  delay?: number,
  ...args: Parameters<Callback>
): number;
// Lets `new Promise((resolve) => setTimeout(resolve, 100))` compile.
export function setTimeout(callback: (value: void) => unknown, delay?: number): number;
export function setTimeout(callback: () => unknown, delay?: number, ...args: []): number {
  return startTimer(defaultService(), false, callback, delay, args).id;
}

/** Calls back every `delay` ms, without drift. Ticks missed in a stall merge into one. */
export function setInterval(callback: (value: void) => unknown, delay?: number): number;
export function setInterval<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  delay?: number,
  ...args: Args
): number;
export function setInterval(callback: () => unknown, delay?: number, ...args: []): number {
  return startTimer(defaultService(), true, callback, delay, args).id;
}

/** Cancels the timer with this id, of whatever kind. Any other value is ignored. */
export function clearTimeout(id?: number | { [Symbol.toPrimitive](): number } | null): void {
  defaultService().clear(id);
}

/** The same as `clearTimeout`. */
export const clearInterval = clearTimeout;

/**
 * Calls back once, when the wall clock reaches a date, even if the machine sleeps or its clock is
 * set in between. A past date fires soon. Returns an id for `clearTimeout`.
 */
export function setTimeoutAt<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  date: DateInput,
  ...args: Args
): number;
export function setTimeoutAt(callback: (value: void) => unknown, date: DateInput): number;
export function setTimeoutAt(callback: () => unknown, date: DateInput, ...args: []): number {
  return startTimerAt(defaultService(), callback, date, args);
}

/**
 * A timeout that can be rescheduled, paused and resumed. Postponing it sends no message.
 *
 * @example
 * const idle = timeout(logOut, 60_000);
 * addEventListener('keydown', () => idle.reschedule());
 */
export function timeout(
  callback: (value: void) => unknown,
  delay?: number,
  options?: TimeoutOptions,
): TimeoutHandle;
export function timeout(
  callback: () => unknown,
  delay?: number,
  options?: TimeoutOptions,
): TimeoutHandle;
export function timeout(
  callback: () => unknown,
  delay?: number,
  options?: TimeoutOptions,
): TimeoutHandle {
  return new Timeout(defaultService(), callback, delay, options);
}

/**
 * A series of ticks on a fixed or changing schedule.
 *
 * @example
 * interval(({ missed }) => sendHeartbeat(missed), 5000);
 * interval(async () => render(await poll()), 2000, { mode: 'delay' });
 */
export function interval(
  callback: (tick: Tick) => unknown,
  schedule: Schedule,
  options?: IntervalOptions,
): IntervalHandle;
export function interval(
  callback: (value: void) => unknown,
  schedule: Schedule,
  options?: IntervalOptions,
): IntervalHandle;
// The first signature types a callback's parameter, and the last is what `Parameters` sees.
export function interval(
  callback: (tick: Tick) => unknown,
  schedule: Schedule,
  options?: IntervalOptions,
): IntervalHandle;
export function interval(
  callback: (tick: Tick & void) => unknown,
  schedule: Schedule,
  options?: IntervalOptions,
): IntervalHandle {
  return new Interval(defaultService(), callback as (tick: Tick) => unknown, schedule, options);
}

/**
 * Counts down to a date on the wall clock. It calls back at the start, and then each time that the
 * time left, rounded up to the step, changes.
 *
 * @example
 * countdown(({ remaining }) => show(remaining / 1000), auction.endsAt);
 */
export function countdown(
  callback: (tick: CountdownTick) => unknown,
  date: DateInput | CountdownDuration,
  options?: CountdownOptions,
): CountdownHandle;
export function countdown(
  callback: (value: void) => unknown,
  date: DateInput | CountdownDuration,
  options?: CountdownOptions,
): CountdownHandle;
export function countdown(
  callback: (tick: CountdownTick & void) => unknown,
  date: DateInput | CountdownDuration,
  options?: CountdownOptions,
): CountdownHandle {
  return new Countdown(
    defaultService(),
    callback as (tick: CountdownTick) => unknown,
    date,
    options,
  );
}

/** Resolves after `delay` ms. */
export function sleep(delay?: number, options?: AbortOptions): Promise<void> {
  return sleepOn(defaultService(), delay, options);
}

/**
 * Follows `work`, or rejects with an error named `TimeoutError` after `delay` ms. A function gets a
 * signal that aborts when the returned promise rejects.
 *
 * @example
 * const response = await withTimeout((signal) => fetch('/status', { signal }), 5000);
 */
export function withTimeout<Value>(
  work: PromiseLike<Value> | ((signal: AbortSignal) => Value | PromiseLike<Value>),
  delay: number,
  options?: AbortOptions,
): Promise<Value> {
  return withTimeoutOn(defaultService(), work, delay, options);
}

/** Makes the latest call once `delay` ms have passed without another. */
export function debounce<Args extends unknown[], This>(
  callback: (this: This, ...args: Args) => unknown,
  delay?: number,
  options?: DebounceOptions,
): RateLimited<Args, This> {
  return debounceOn(defaultService(), callback, delay, options);
}

/** Makes the first call at once, and then the latest call at most every `delay` ms. */
export function throttle<Args extends unknown[], This>(
  callback: (this: This, ...args: Args) => unknown,
  delay?: number,
  options?: ThrottleOptions,
): RateLimited<Args, This> {
  return throttleOn(defaultService(), callback, delay, options);
}

/**
 * Runs `work` over the items, and resolves to each one's value or error, in the items' order. The
 * first items start synchronously.
 *
 * @example
 * const results = await batch(files, upload, { concurrency: 4 });
 */
export function batch<Item, Value>(
  items: Iterable<Item>,
  work: (item: Item, index: number) => Value | PromiseLike<Value>,
  options?: BatchOptions<Value>,
): Promise<PromiseSettledResult<Value>[]> {
  return batchOn(defaultService(), items, work, options);
}

/** Changes the options that are named, at any time. Pending timers carry over. */
export function configure(options: TimersOptions): void {
  configureService(defaultService(), options);
}

/** What the timers run on. It gives the same object until that changes. */
export function status(): Status {
  return defaultService().status();
}

/** Calls the listener, in a microtask, after each change of status. Returns its unsubscribe. */
export function onStatusChange(listener: (status: Status) => void): () => void {
  return watchStatus(defaultService(), listener);
}
