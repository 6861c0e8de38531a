import { bindArguments, type Callback } from '../arguments.js';
import * as core from '../index.js';
import { nativeDelay } from './support/native-delay.js';

/** From this delay on, the wait is measured on the wall clock. */
const LONG_DELAY = 2147483647;

/** The original's ids count from 1, so this maps them to the ids of wakeful-timers. */
const coreIds = new Map<number, number>();
let lastId = 0;

function start(task: () => unknown, ms: unknown, repeats: boolean): number {
  const id = ++lastId;
  const delay = nativeDelay(ms);
  const armLong = (): number => core.setTimeoutAt(fire, Date.now() + delay);
  function fire(): void {
    if (!repeats) coreIds.delete(id);
    else if (delay >= LONG_DELAY) coreIds.set(id, armLong());
    task();
  }
  const set = repeats ? core.setInterval : core.setTimeout;
  coreIds.set(id, delay >= LONG_DELAY ? armLong() : set(fire, delay));
  return id;
}

/**
 * Calls `fn` once after `ms` milliseconds, however long that is, and returns an id.
 *
 * These things differ from the original `safetimeout`:
 *
 * - The clear functions really cancel the timer.
 * - Extra arguments are passed to the callback.
 * - A delay of `Number.MAX_VALUE` keeps waiting.
 * - An interval with a very long delay continues after its callback throws.
 */
export function setTimeout<Args extends unknown[]>(
  fn: Callback<Args>,
  ms?: number,
  ...args: Args
): number {
  return start(bindArguments('setTimeout', fn, args), ms, false);
}

/** Calls `fn` every `ms` milliseconds, however long that is, and returns an id. */
export function setInterval<Args extends unknown[]>(
  fn: Callback<Args>,
  ms?: number,
  ...args: Args
): number {
  return start(bindArguments('setInterval', fn, args), ms, true);
}

/** Cancels a timeout or an interval from this module. An unknown id is ignored. */
export function clearTimeout(id?: number | string | null): void {
  if (typeof id !== 'number' && typeof id !== 'string') return;
  core.clearTimeout(coreIds.get(Number(id)));
  coreIds.delete(Number(id));
}

/** Does the same as `clearTimeout`. */
export const clearInterval = clearTimeout;

/** This is the drop-in replacement for `safetimeout`. */
export default { setTimeout, setInterval, clearTimeout, clearInterval };
