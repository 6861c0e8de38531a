import { bindArguments } from '../arguments.js';
import { timeout, type TimeoutHandle } from '../index.js';
import { createChain } from './support/chain.js';
import { nativeDelay } from './support/native-delay.js';

export interface DynamicInterval {
  calls: number;
  cleared: boolean;
  /** The service's handle, while a call is to come. */
  readonly timers: TimeoutHandle[];
  clear: () => DynamicInterval;
}

/** A delay, or nothing if the value ends the series. */
function readDelay(value: unknown): number | undefined {
  const isNumeric = typeof value === 'number' || (typeof value === 'string' && value.trim() !== '');
  return isNumeric && Number(value) >= 0 ? nativeDelay(value) : undefined;
}

export function setDynamicInterval<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  schedule: number | string | readonly unknown[] | (() => unknown),
  ...args: Args
): DynamicInterval {
  const task = bindArguments(callback, args);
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

export function clearDynamicInterval(handle?: { clear(): unknown } | null): void {
  if (typeof handle?.clear === 'function') handle.clear();
}

/** Replaces `@jasonpollman/dynamic-interval`. */
export default { setDynamicInterval, clearDynamicInterval };
