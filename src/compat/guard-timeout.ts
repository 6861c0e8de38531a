import { mustBe, bindArguments, type Callback } from '../arguments.js';
import { timeout, type TimeoutHandle } from '../index.js';
import { nativeDelay } from './support/native-delay.js';

/** The handle of a guarded timeout. */
export interface GuardHandle {
  /**
   * The wakeful-timers handle behind this timeout. It stays the same when the timeout waits again.
   */
  readonly timeout: TimeoutHandle;
  /** Cancels the timeout. */
  close: () => void;
}

/** The options that `create` accepts. */
export interface GuardOptions {
  /** A timeout that is more than this many milliseconds late waits again. The default is 1000. */
  lagMs?: number;
  /** Returns the length of the new wait. By default, the original delay is used again. */
  rescheduler?: (ms: number, handle: GuardHandle) => number;
}

/** Works like `setTimeout`, but waits again instead of firing if the computer has slept. */
export interface GuardTimeout {
  <Args extends unknown[]>(fn: Callback<Args>, ms?: number, ...args: Args): GuardHandle;
  /** This method does not exist at run time. It tells TypeScript what `util.promisify` returns. */
  __promisify__(ms?: number): Promise<void> & { timeout: GuardHandle };
}

/** Creates a guarded `setTimeout` function with your own options. */
export function create({
  lagMs = 1000,
  rescheduler = (ms) => ms,
}: GuardOptions = {}): GuardTimeout {
  if (lagMs > 2147483647) throw new Error(mustBe('create', 'lagMs', 'at most 2147483647', lagMs));
  if (typeof rescheduler !== 'function')
    throw new Error(mustBe('create', 'rescheduler', 'a function', rescheduler));

  function guardTimeout<Args extends unknown[]>(
    fn: Callback<Args>,
    ms = NaN,
    ...args: Args
  ): GuardHandle {
    const wait = (): number => nativeDelay(rescheduler(ms, handle));
    const isGuarded = !Number.isNaN(Number(ms) + Number(lagMs));
    const guarded = timeout(bindArguments('guardTimeout', fn, args), nativeDelay(ms), {
      sleepGuard: isGuarded ? { maxLag: Math.max(lagMs, 0), wait } : undefined,
    });
    const handle: GuardHandle = { timeout: guarded, close: () => guarded.clear() };
    return handle;
  }

  function promisified(ms?: number): Promise<void> {
    let handle: GuardHandle | undefined;
    const promise = new Promise<void>((resolve) => {
      handle = guardTimeout(() => resolve(), ms);
    });
    return Object.assign(promise, { timeout: handle });
  }

  const custom = { [Symbol.for('nodejs.util.promisify.custom')]: promisified };
  return Object.assign(guardTimeout, custom) as unknown as GuardTimeout;
}

/**
 * Calls `fn` after `ms` milliseconds, but waits again if the computer has slept past that time.
 * This is the drop-in replacement for `guard-timeout`.
 *
 * These things differ from the original `guard-timeout`:
 *
 * - All extra arguments are passed to the callback.
 * - When the timeout waits again after a sleep, its lateness is measured against that new wait.
 * - `close()` works without its `this`, and also inside `rescheduler`.
 */
export default Object.assign(create(), { create });
