import { checkFunction, type Callback } from './arguments.js';
import { cancelFrame, requestFrame } from './frames/frames.js';

/**
 * Calls `callback` in the next animation frame, even in a hidden tab. While the page is visible,
 * that is a native frame. While it is hidden, the worker gives 60 frames a second. Returns an id
 * for `cancelAnimationFrame`.
 *
 * As with native frames, all callbacks of a frame get the same timestamp, a request that you make
 * during a frame runs in the next one, and an exception does not stop the other callbacks.
 *
 * @example
 * requestAnimationFrame(function draw(time) {
 *   paint(canvas, time);
 *   requestAnimationFrame(draw);
 * });
 */
export function requestAnimationFrame(callback: Callback<[time: number]>): number;
export function requestAnimationFrame(callback: Callback<[value: void]>): number;
export function requestAnimationFrame(callback: (time: number & void) => unknown): number {
  checkFunction('requestAnimationFrame', 'callback', callback);
  return requestFrame(callback as (time: number) => unknown, globalThis);
}

/** Cancels a frame callback that has not run yet, even during its own frame. Any other value is ignored. */
export function cancelAnimationFrame(id?: number | string | null): void {
  cancelFrame(id);
}
