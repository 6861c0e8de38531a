import { createBriskitQueue } from './private/queue.js';

/** A queue of tasks that run when you flush it, or by themselves if `autoflush` is on. */
export interface Stack {
  /** Adds a task to the queue. */
  enqueue(task: () => unknown): void;
  /** Holds back the waiting tasks, and later ones, until you call `flush()`. */
  defer(): void;
  /** Runs the waiting tasks, through the provider if the queue has one. */
  flush(): void;
}

type StackArguments = [
  autoflush?: boolean,
  provider?: (drain: () => void) => void,
  prealloc?: number,
];

function createStack(...[autoflush = false, provider]: StackArguments): Stack {
  const queue = createBriskitQueue((drain) => {
    const drainOnce = (): void => {
      drain();
      if (!autoflush) queue.hold();
    };
    if (provider) provider(drainOnce);
    else drainOnce();
  });
  if (!autoflush) queue.hold();
  let isInTask = false;

  return {
    enqueue: (task) =>
      queue.enqueue(() => {
        isInTask = true;
        try {
          task();
        } finally {
          isInTask = false;
        }
      }),
    defer: () => queue.hold(),
    flush() {
      // With nothing to drain, nothing would put the hold back.
      if (autoflush || isInTask || queue.size) queue.release();
    },
  };
}

const stack = createStack as typeof createStack & (new (...args: StackArguments) => Stack);

/**
 * Creates a queue of tasks, with or without `new`. This is the drop-in replacement for
 * `briskit/src/stack`.
 */
export default Object.assign(stack, { default: stack });
