import { setImmediate, setTimeout, type Provider } from '../index.js';
import stack from './briskit/stack.js';
import { createBriskitQueue } from './briskit/private/queue.js';

type ProviderName = 'nextTick' | 'nextTic' | 'observer' | 'worker' | 'timeout';
type ProviderFactory = (drain: () => void) => ((drain: () => void) => unknown) | void;

export interface Briskit {
  (task: () => unknown): void;
  fork(): Briskit;
  defer(): void;
  flush(): void;
  use(provider?: ProviderName | ProviderFactory): void;
  stack: typeof stack;
}

const PROVIDERS = new Map<unknown, Provider | undefined>([
  [undefined, undefined],
  ['nextTick', setImmediate],
  ['nextTic', setImmediate],
  ['observer', 'mutationObserver'],
  ['worker', 'messageChannel'],
  ['timeout', (drain) => setTimeout(drain)],
]);

function fork(): Briskit {
  const queue = createBriskitQueue();

  function use(provider?: ProviderName | ProviderFactory): void {
    if (typeof provider === 'function')
      return queue.setProvider((drain) => provider(drain)?.(drain));
    if (!PROVIDERS.has(provider)) throw new TypeError(`provider '${provider}' is unknown`);
    try {
      queue.setProvider(PROVIDERS.get(provider));
    } catch {
      // The host lacks it, which is no error here.
      queue.setProvider();
    }
  }

  return Object.assign((task: () => unknown) => queue.enqueue(() => task()), {
    fork,
    defer: () => queue.hold(),
    flush: () => queue.release(),
    use,
    stack,
  });
}

/** Replaces `briskit`. */
export default fork();
