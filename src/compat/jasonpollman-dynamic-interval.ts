import { bindArguments, type Callback } from '../arguments.js';
import { timeout, type TimeoutHandle } from '../index.js';
import { createChain } from './support/chain.js';
import { nativeDelay } from './support/native-delay.js';

/** The handle that `setDynamicInterval` returns. */
export interface DynamicInterval {
  /** How many times the callback has been called. */
  calls: number;
  /** Whether the interval has been cancelled. */
  cleared: boolean;
  /** Holds the wakeful-timers handle of the next call, and is empty if no call is planned. */
  readonly timers: TimeoutHandle[];
  /** Cancels the interval, and returns this handle. */
  clear: () => DynamicInterval;
}

/**
 * Converts a value from the schedule to a delay. Returns `undefined` if the value ends the
 * interval.
 */
function readDelay(value: unknown): number | undefined {
  const isNumeric = typeof value === 'number' || (typeof value === 'string' && value.trim() !== '');
  return isNumeric && Number(value) >= 0 ? nativeDelay(value) : undefined;
}

/**
 * Calls `callback` repeatedly. `schedule` is a fixed delay, an array of delays, or a function that
 * returns the next delay. The interval ends at the first value that is not a delay.
 *
 * These things differ from the original `@jasonpollman/dynamic-interval`:
 *
 * - A delay that is `null`, a boolean or `''` ends the interval.
 * - Clearing the interval from inside the schedule function stops it.
 */
export function setDynamicInterval<Args extends unknown[]>(
  callback: Callback<Args>,
  schedule: number | string | readonly unknown[] | (() => unknown),
  ...args: Args
): DynamicInterval {
  const task = bindArguments('setDynamicInterval', callback, args);
  const list = Array.isArray(schedule) ? [...(schedule as unknown[])] : undefined;
  const chain = createChain<TimeoutHandle>(timeout, (timer) => timer.clear(), tick);

  function armNext(): void {
    const delay = readDelay(
      typeof schedule === 'function' ? schedule() : list ? list[handle.calls] : schedule,
    );
    if (delay !== undefined && !handle.cleared) chain.wait(delay);
  }

  function tick(): void {
    handle.calls++;
    armNext();
    task();
  }

  const handle: DynamicInterval = {
    calls: 0,
    cleared: false,
    get timers() {
      return chain.current?.state === 'running' ? [chain.current] : [];
    },
    clear() {
      handle.cleared = true;
      chain.cancel();
      return handle;
    },
  };
  armNext();
  return handle;
}

/** Cancels an interval from `setDynamicInterval`. Any other value is ignored. */
export function clearDynamicInterval(handle?: { clear(): unknown } | null): void {
  if (typeof handle?.clear === 'function') handle.clear();
}

/** This is the drop-in replacement for `@jasonpollman/dynamic-interval`. */
export default { setDynamicInterval, clearDynamicInterval };
