import { reportUncaught } from './uncaught.js';

const listenersOf = new WeakMap<AbortSignal, { all: Set<() => void>; callAll: () => void }>();

/**
 * Calls `listener` when the signal aborts. All listeners of a signal share one event listener,
 * because runtimes search their whole list whenever one is added or removed.
 */
export function listenForAbort(signal: AbortSignal | undefined, listener: () => void): void {
  if (!signal) return;
  const known = listenersOf.get(signal);
  if (known) return void known.all.add(listener);
  const all = new Set([listener]);
  function callAll(): void {
    for (const each of all) {
      try {
        each();
      } catch (error) {
        reportUncaught(error);
      }
    }
  }
  listenersOf.set(signal, { all, callAll });
  signal.addEventListener('abort', callAll);
}

export function stopListeningForAbort(signal: AbortSignal | undefined, listener: () => void): void {
  const known = signal && listenersOf.get(signal);
  if (!known?.all.delete(listener) || known.all.size) return;
  listenersOf.delete(signal as AbortSignal);
  signal?.removeEventListener('abort', known.callAll);
}
