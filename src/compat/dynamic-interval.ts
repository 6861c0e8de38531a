import { mustBe, checkFunction, type Callback } from '../arguments.js';
import { clearTimeout, setTimeout } from '../index.js';
import { createChain } from './support/chain.js';
import { isContext, toContext, type Context } from './support/dynterval-context.js';
import { nativeDelay } from './support/native-delay.js';

export type { Context };

/**
 * Timer functions to use instead of those of wakeful-timers. Give `setTimeout` with `clearTimeout`,
 * or `setInterval` with `clearInterval`.
 */
export interface TimerApi {
  setTimeout?(callback: () => void, wait: number): unknown;
  clearTimeout?(handle: unknown): unknown;
  setInterval?(callback: () => void, wait: number): unknown;
  clearInterval?(handle: unknown): unknown;
}

/** The handle that `setDynterval` returns. */
export interface Dynterval {
  /** The context that the next call of the action receives. */
  context: Context;
  /** The value that the timer function returned for the latest wait. */
  readonly current: unknown;
  /** Cancels the interval. */
  clear: () => void;
}

function pairOf(
  api: TimerApi,
): [NonNullable<TimerApi['setTimeout']>, NonNullable<TimerApi['clearTimeout']>] {
  for (const [set, clear] of [
    [api.setTimeout, api.clearTimeout],
    [api.setInterval, api.clearInterval],
  ] as const) {
    if (typeof set === 'function' && typeof clear === 'function') return [set, clear];
  }
  const expected = 'an object with setTimeout and clearTimeout, or setInterval and clearInterval';
  throw new Error(mustBe('setDynterval', 'api', expected, api));
}

/**
 * Calls `action` repeatedly. To change the delay, return a context with a new `wait` from `action`.
 * This is the drop-in replacement for `dynamic-interval`.
 *
 * These things differ from the original `dynamic-interval`:
 *
 * - `clear()` takes effect immediately.
 * - If the callback returns a promise or a primitive value, the context stays as it was.
 * - A context without `wait` keeps the previous delay.
 *
 * @example
 * setDynterval(({ wait = 0 }) => ({ wait: wait * 2 }), 1000);
 */
export function setDynterval(
  action: Callback<[context: Context]>,
  config?: Context | number,
  api: TimerApi = { setTimeout, clearTimeout },
): Dynterval {
  checkFunction('setDynterval', 'action', action);
  const chain = createChain(...pairOf(api), tick);
  let wait = 0;
  let isCleared = false;

  const handle = {
    context: toContext(config),
    get current(): unknown {
      return chain.current;
    },
    clear(): void {
      chain.cancel();
      isCleared = true;
    },
  };

  function arm(): void {
    wait = handle.context?.wait ?? wait;
    chain.wait(nativeDelay(wait));
  }

  function tick(): void {
    if (isCleared) return;
    wait = handle.context?.wait ?? wait;
    const result = action(handle.context);
    if (isContext(result)) handle.context = result;
    if (!isCleared) arm();
  }

  if (handle.context.immediate) tick();
  else arm();
  return handle;
}

export default setDynterval;
