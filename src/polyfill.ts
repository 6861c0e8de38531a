import { addImmediate, clearImmediate } from './tasks/immediates.js';

type Callback = (...args: unknown[]) => unknown;

/** As in the `setimmediate` package, anything but a function is compiled as a function body. */
function toCallback(value: unknown): Callback {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  return (typeof value === 'function' ? value : new Function(String(value))) as Callback;
}

if (!globalThis.setImmediate) {
  // In a worker the timer functions live on the global's prototype, and these go beside them.
  const prototype = Object.getPrototypeOf(globalThis) as { setTimeout?: unknown } | null;
  Object.assign(prototype?.setTimeout ? prototype : globalThis, {
    setImmediate: (given: unknown, ...args: unknown[]) => {
      const callback = toCallback(given);
      return addImmediate(args.length ? () => callback(...args) : callback);
    },
    clearImmediate,
  });
}
