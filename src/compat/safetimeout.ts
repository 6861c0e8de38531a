import { bindArguments } from '../arguments.js';
import * as core from '../index.js';
import { nativeDelay } from './support/native-delay.js';

/** From this delay on, the wait is measured on the wall clock. */
const LONG_DELAY = 2147483647;

/** This entry's ids count from 1, so it maps them to the service's. */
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

export function setTimeout<Args extends unknown[]>(
  fn: (...args: Args) => unknown,
  ms?: number,
  ...args: Args
): number {
  return start(bindArguments(fn, args), ms, false);
}

export function setInterval<Args extends unknown[]>(
  fn: (...args: Args) => unknown,
  ms?: number,
  ...args: Args
): number {
  return start(bindArguments(fn, args), ms, true);
}

export function clearTimeout(id?: number | string | null): void {
  if (typeof id !== 'number' && typeof id !== 'string') return;
  core.clearTimeout(coreIds.get(Number(id)));
  coreIds.delete(Number(id));
}

export const clearInterval = clearTimeout;

/** Replaces `safetimeout`. */
export default { setTimeout, setInterval, clearTimeout, clearInterval };
