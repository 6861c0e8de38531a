import { mustBe } from '../arguments.js';
import { hostWait } from '../host/timers.js';
import { afterScript } from '../host/turn.js';
import { probeWindowMessages } from '../host/window.js';
import { outsideZones } from '../host/zone.js';
import { messageChannel, windowMessage, type MessageSource } from './messages.js';
import { createPostTask } from './post-task.js';

/**
 * The name of a built-in provider. By default a queue uses the first provider in this list that is
 * available. `'synchronous'` is used only when you name it.
 *
 * If the browser loses a message of `'messageChannel'` or `'postMessage'`, a native timeout runs
 * the queue. If a `MutationObserver` does not call back, as a mock may not, the queue runs in the
 * next microtask anyway. The other providers have no fallback.
 */
export type ProviderName =
  | 'mutationObserver'
  | 'queueMicrotask'
  | 'messageChannel'
  | 'postMessage'
  | 'setTimeout'
  | 'synchronous';

/**
 * Decides when a task queue runs its tasks. It is the name of a built-in provider, or a function
 * that calls `drain` at a time of its choice.
 */
export type Provider = ProviderName | ((drain: () => void) => void);

/** Returns a function that asks for a call of `drain`, or nothing where the runtime cannot. */
type Rung = (drain: () => void) => (() => void) | undefined;

const mutationObserver: Rung = (drain) => {
  const node = typeof MutationObserver === 'function' && globalThis.document?.createTextNode?.('');
  if (!node) return undefined;
  let requests = 0;
  let answered = 0;
  function answer(): void {
    answered = requests;
    drain();
  }
  outsideZones(() => new MutationObserver(answer).observe(node, { characterData: true }));
  return () => {
    node.data = node.data ? '' : '.';
    requests++;
    const request = requests;
    // A real observer calls back before this. A test's mock never does, and that of happy-dom 20
    // stops after a garbage collection.
    void afterScript(() => answered < request && answer());
  };
};

function inMessages(source: MessageSource, drain: () => void): ReturnType<Rung> {
  const post = createPostTask([source]);
  return post && (() => post(drain));
}

/** Where `window` only imitates a page's, its messages could go anywhere, so a port stands in. */
const postMessage: Rung = (drain) => {
  if (!globalThis.window?.postMessage || !('isSecureContext' in window)) return undefined;
  return inMessages(probeWindowMessages() ? windowMessage : messageChannel, drain);
};

const LADDER: Record<ProviderName, Rung> = {
  mutationObserver,
  queueMicrotask: (drain) =>
    typeof queueMicrotask === 'function' ? () => queueMicrotask(drain) : undefined,
  messageChannel: (drain) => inMessages(messageChannel, drain),
  postMessage,
  setTimeout: (drain) => () => void hostWait(drain, 0),
  // Reached by name alone, since every runtime has the provider before it.
  synchronous: (drain) => drain,
};

/** Returns the function that asks for a drain. With no provider, it takes the best that there is. */
export function openProvider(
  caller: string,
  provider: Provider | undefined,
  drain: () => void,
): () => void {
  if (typeof provider === 'function') return () => provider(drain);
  const names = Object.keys(LADDER) as ProviderName[];
  if (provider !== undefined && !names.includes(provider)) {
    throw new TypeError(
      mustBe(caller, 'provider', `a function or one of ${names.join(', ')}`, provider),
    );
  }
  for (const name of provider ? [provider] : names) {
    const request = LADDER[name](drain);
    if (request) return request;
  }
  throw new Error(
    `provider '${provider}' is not available in this environment, so ${caller}() cannot use it.`,
  );
}
