import { clearTimeout, setTimeout } from '../../../index.js';

export const FRAME = 1000 / 60;

/** The pair of functions that `getRaf` returns. */
export interface RafInterface {
  requestAnimationFrame: (callback: (timestamp: number) => void) => number;
  cancelAnimationFrame: (handle: number) => void;
}

let frames: RafInterface | undefined;

/** Returns whether the code is running in a browser window. */
export function isBrowser(): boolean {
  return typeof document !== 'undefined' && (globalThis as unknown) === globalThis.window;
}

/** Returns the browser's animation frame functions, or an imitation that uses timeouts at 60 Hz. */
export function getRaf(): RafInterface {
  frames ??=
    isBrowser() && typeof requestAnimationFrame === 'function'
      ? {
          requestAnimationFrame: (callback) => requestAnimationFrame(callback),
          cancelAnimationFrame: (handle) => cancelAnimationFrame(handle),
        }
      : {
          requestAnimationFrame: (callback) => setTimeout(() => callback(Date.now()), FRAME),
          cancelAnimationFrame: clearTimeout,
        };
  return frames;
}

/**
 * Calls `callback` in an animation frame, at least `delay` milliseconds after the next frame.
 * Returns a function that cancels the call.
 */
export function setTimeoutRAF(callback: () => void, delay: number): () => void {
  const { requestAnimationFrame, cancelAnimationFrame } = getRaf();
  let id: number | undefined;
  let frame = requestAnimationFrame(() => {
    if (!(delay > 0)) return callback();
    id = setTimeout(() => {
      frame = requestAnimationFrame(() => callback());
    }, delay);
  });
  return () => {
    clearTimeout(id);
    cancelAnimationFrame(frame);
  };
}
