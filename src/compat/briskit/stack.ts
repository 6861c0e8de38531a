import { createBriskitQueue } from './private/queue.js';

export interface Stack {
  enqueue(task: () => unknown): void;
  defer(): void;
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

/** Replaces `briskit/src/stack`. `new` is optional. */
const stack = createStack as typeof createStack & (new (...args: StackArguments) => Stack);

export default Object.assign(stack, { default: stack });
