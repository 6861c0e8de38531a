import { mustBe } from '../arguments.js';
import { setImmediate, setTimeout, type Provider } from '../index.js';
import stack from './briskit/stack.js';
import { createBriskitQueue } from './briskit/private/queue.js';

type ProviderName = 'nextTick' | 'nextTic' | 'observer' | 'worker' | 'timeout';
type ProviderFactory = (drain: () => void) => ((drain: () => void) => unknown) | void;

/** A queue of tasks that run asynchronously, in the order in which they were added. */
export interface Briskit {
  /** Adds a task to the queue. */
  (task: () => unknown): void;
  /** Creates a separate queue. */
  fork(): Briskit;
  /** Holds back the waiting tasks, and later ones, until you call `flush()`. */
  defer(): void;
  /** Lets the queue run again after `defer()`. */
  flush(): void;
  /** Chooses how the queue schedules its tasks. With no argument, it restores the default. */
  use(provider?: ProviderName | ProviderFactory): void;
  /** Creates a queue that runs its tasks when you flush it. */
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
    if (!PROVIDERS.has(provider))
      throw new TypeError(
        mustBe(
          'use',
          'provider',
          'a function or one of nextTick, observer, worker, timeout',
          provider,
        ),
      );
    try {
      queue.setProvider(PROVIDERS.get(provider));
    } catch {
      // The runtime lacks this provider. Like the original, use the default instead of throwing.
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

/** Queues a task to run in a microtask. This is the drop-in replacement for `briskit`. */
export default fork();
