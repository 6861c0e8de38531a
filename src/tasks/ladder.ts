import {
  messageChannel,
  microtask,
  mutationObserver,
  timeout,
  windowMessage,
  type WakeUp,
} from './providers.js';
import { watchSource } from './watch.js';

/** A built-in provider. All but `'synchronous'` are the rungs of the ladder, best first. */
export type ProviderName =
  | 'mutationObserver'
  | 'queueMicrotask'
  | 'messageChannel'
  | 'postMessage'
  | 'setTimeout'
  | 'synchronous';

/** How a queue gets drained: by a built-in provider, or by a function that will call `drain`. */
export type Provider = ProviderName | ((drain: () => void) => void);

const watched = (source: WakeUp, listener: () => void): (() => void) | undefined =>
  watchSource((wake) => source(wake), listener);

const LADDER: Record<ProviderName, WakeUp> = {
  mutationObserver,
  queueMicrotask: microtask,
  messageChannel: (listener) => watched(messageChannel, listener),
  postMessage: (listener) => watched(windowMessage, listener),
  setTimeout: timeout,
  // Reached by name alone, since every host has the rung before it.
  synchronous: (listener) => listener,
};

/** Returns the function that asks for a drain. With no provider, it takes the best rung. */
export function openProvider(provider: Provider | undefined, drain: () => void): () => void {
  if (typeof provider === 'function') return () => provider(drain);
  const names = Object.keys(LADDER) as ProviderName[];
  if (provider !== undefined && !names.includes(provider)) {
    throw new TypeError(
      `provider '${String(provider)}' is unknown; give a function or one of ${names.join(', ')}`,
    );
  }
  for (const name of provider ? [provider] : names) {
    const request = LADDER[name](drain);
    if (request) return request;
  }
  throw new Error(`provider '${provider}' is not available on this host`);
}
