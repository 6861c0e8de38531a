import { checkFunction } from './arguments.js';
import { cancelFrame, requestFrame } from './frames/frames.js';

/**
 * Calls back in the next frame: a native one while the page is visible, and otherwise one of 60 a
 * second from the worker. Returns an id for `cancelAnimationFrame`.
 */
export function requestAnimationFrame(callback: (time: number) => unknown): number;
export function requestAnimationFrame(callback: (value: void) => unknown): number;
export function requestAnimationFrame(callback: (time: number & void) => unknown): number {
  checkFunction(callback, 'callback');
  return requestFrame(callback as (time: number) => unknown, globalThis);
}

/** Cancels a request that has not run, even within its frame. Any other value is ignored. */
export function cancelAnimationFrame(id?: number | null): void {
  cancelFrame(id);
}
