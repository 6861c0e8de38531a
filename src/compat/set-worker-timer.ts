import type { Callback } from '../arguments.js';
import { clearTimeout, setInterval, setTimeout } from '../index.js';
import { nativeDelay } from './support/native-delay.js';

type Setter = <Args extends unknown[]>(
  callback: Callback<Args> | string,
  delay?: number,
  ...args: Args
) => number;

/** The original's ids lie between 0 and 1. Dividing by a power of two loses nothing. */
const ID_SCALE = 2 ** 53;

function toFunction<Args extends unknown[]>(callback: Callback<Args> | string): Callback<Args> {
  if (typeof callback !== 'string') return callback;
  // An expression that yields a function. Indirect, so that it is evaluated in the global scope.
  return (...args) =>
    (globalThis.eval(`(${callback.replace(/;\s*$/, '')}\n)`) as Callback<Args>)(...args);
}

/**
 * Calls `callback` once after `delay` milliseconds, and returns an id. The callback can also be a
 * string with the source code of a function.
 */
export const setWorkerTimeout: Setter = (callback, delay, ...args) =>
  setTimeout(toFunction(callback), nativeDelay(delay), ...args) / ID_SCALE;

/** Works like `setWorkerTimeout`, but calls `callback` every `delay` milliseconds. */
export const setWorkerInterval: Setter = (callback, delay, ...args) =>
  setInterval(toFunction(callback), nativeDelay(delay), ...args) / ID_SCALE;

/** Cancels a timer from `setWorkerTimeout` or `setWorkerInterval`. */
export function clearWorkerTimer(id?: number | null): void {
  if (typeof id === 'number') clearTimeout(id * ID_SCALE);
}
