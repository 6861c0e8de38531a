import { checkFunction, type Callback } from '../arguments.js';
import { interval, type IntervalHandle } from '../index.js';
import { nativeDelay } from './support/native-delay.js';

const series = new Map<unknown, IntervalHandle>();
let lastId = 0;

/**
 * Calls `exec` repeatedly, and waits after each call has finished. `next` is the delay in
 * milliseconds, or a function that returns it. A negative delay ends the interval. Returns an id
 * for `clearVariableInterval`.
 *
 * These things differ from the original `variable-interval`:
 *
 * - The counters that both of your functions receive start at 1.
 * - If the first delay is negative, the callback never runs.
 * - You can clear the interval at any moment, and an unknown id is ignored.
 */
export function setVariableInterval<Params extends unknown[]>(
  exec: Callback<[n: number, ...params: Params]>,
  next:
    | number
    | ((n: number, ...params: Params) => number | undefined | PromiseLike<number | undefined>),
  ...params: Params
): string {
  checkFunction('setVariableInterval', 'exec', exec);
  const id = (++lastId).toString(36).padStart(10, '0');
  const fixed = typeof next === 'number' ? next : 0;

  async function nextDelay(n: number): Promise<number | undefined> {
    const delay = Number(await (typeof next === 'function' ? next(n, ...params) : fixed));
    if (!(delay < 0)) return nativeDelay(delay);
    return void clearVariableInterval(id);
  }

  const handle = interval(
    ({ count }) => exec(count, ...params),
    ({ count }) => nextDelay(count + 1),
    {
      mode: 'delay',
      autostart: false,
      onError(error) {
        clearVariableInterval(id);
        // The original's errors surface as unhandled rejections.
        void Promise.reject(error);
      },
    },
  );
  series.set(id, handle);
  handle.start();
  return id;
}

/** Cancels an interval from `setVariableInterval`. An unknown id is ignored. */
export function clearVariableInterval(id?: string | null): void {
  series.get(id)?.clear();
  series.delete(id);
}

/** This is the drop-in replacement for `variable-interval`. */
export default { setVariableInterval, clearVariableInterval };
