import { timeout, type TimeoutHandle } from '../index.js';
import { nativeDelay } from './support/native-delay.js';

export class Retimer<Args extends unknown[] = []> {
  private readonly handle: TimeoutHandle;

  constructor(callback: (...args: Args) => unknown, ms: number, args?: Args) {
    this.handle = timeout(() => callback.call(null, ...((args ?? []) as Args)), nativeDelay(ms));
  }

  /** Fires `ms` from now; the default is the last duration. Returns false once it is cleared. */
  reschedule(ms?: number): boolean {
    this.handle.reschedule(ms === undefined || ms === null ? undefined : nativeDelay(ms));
    return this.handle.state !== 'cleared';
  }

  clear(): void {
    this.handle.clear();
  }
}

function retimer<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  ms: number,
  ...args: Args
): Retimer<Args> {
  if (typeof callback !== 'function') throw new Error('callback must be a function');
  if (typeof ms !== 'number') throw new Error('timeout must be a number');
  return new Retimer(callback, ms, args);
}

/** Replaces `retimer`. */
export default Object.assign(retimer, { Retimer });
