import { createTaskQueue, setImmediate, type TaskQueue } from '../index.js';
import { nodeTickOr } from './support/node-tick.js';

let openBatch: TaskQueue | undefined;

// A batch closes as it starts, so what its callbacks submit goes into the next.
function provider(drain: () => void): void {
  nodeTickOr(setImmediate, () => {
    openBatch = undefined;
    drain();
  });
}

/**
 * Calls `callback` asynchronously, as soon as possible. This is the drop-in replacement for
 * bem-core's `next-tick` block.
 */
export default function nextTick(callback: () => unknown): void {
  openBatch ??= createTaskQueue({ provider });
  openBatch.enqueue(() => callback());
}
