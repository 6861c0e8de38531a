import { clearImmediate, setImmediate } from './tasks/immediates.js';

if (!globalThis.setImmediate) {
  // In a worker the timer functions live on the global's prototype, and these go beside them.
  const prototype = Object.getPrototypeOf(globalThis) as { setTimeout?: unknown } | null;
  Object.assign(prototype?.setTimeout ? prototype : globalThis, {
    // As in the `setimmediate` package, anything but a function is compiled as a function body.
    setImmediate: (callback: unknown, ...args: unknown[]) =>
      setImmediate(
        (typeof callback === 'function' ? callback : new Function(`${callback}`)) as (
          ...args: unknown[]
        ) => unknown,
        ...args,
      ),
    clearImmediate,
  });
}
