import { clearTimeout, setTimeout } from '../../../index.js';

export const FRAME = 1000 / 60;

export interface RafInterface {
  requestAnimationFrame: (callback: (timestamp: number) => void) => number;
  cancelAnimationFrame: (handle: number) => void;
}

let frames: RafInterface | undefined;

export function isBrowser(): boolean {
  return typeof document !== 'undefined' && (globalThis as unknown) === globalThis.window;
}

/** The browser's animation frames, or else timeouts at 60 Hz. */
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

/** Calls back in a frame, at least `delay` ms after the next one. Returns a cancel function. */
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
