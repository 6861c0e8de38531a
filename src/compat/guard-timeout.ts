import { bindArguments } from '../arguments.js';
import { timeout, type TimeoutHandle } from '../index.js';
import { nativeDelay } from './support/native-delay.js';

export interface GuardHandle {
  /** The service's handle. It stays the same across new waits. */
  readonly timeout: TimeoutHandle;
  close: () => void;
}

export interface GuardOptions {
  lagMs?: number;
  rescheduler?: (ms: number, handle: GuardHandle) => number;
}

export interface GuardTimeout {
  <Args extends unknown[]>(fn: (...args: Args) => unknown, ms?: number, ...args: Args): GuardHandle;
  /** Only a type: it tells TypeScript what `util.promisify` gives. */
  __promisify__(ms?: number): Promise<void> & { timeout: GuardHandle };
}

export function create({
  lagMs = 1000,
  rescheduler = (ms) => ms,
}: GuardOptions = {}): GuardTimeout {
  if (lagMs > 2147483647) throw new Error('lagMs must be at most 2147483647');
  if (typeof rescheduler !== 'function') throw new Error('rescheduler must be a function');

  function guardTimeout<Args extends unknown[]>(
    fn: (...args: Args) => unknown,
    ms = NaN,
    ...args: Args
  ): GuardHandle {
    const wait = (): number => nativeDelay(rescheduler(ms, handle));
    const isGuarded = !Number.isNaN(Number(ms) + Number(lagMs));
    const guarded = timeout(bindArguments(fn, args), nativeDelay(ms), {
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

/** Replaces `guard-timeout`. */
export default Object.assign(create(), { create });
