import { createTaskQueue, type Provider, type TaskQueue } from '../../../index.js';
import { rethrow } from '../../support/rethrow.js';

/** A queue that logs a task's error and throws it later, as briskit's queues do. */
export function createBriskitQueue(provider?: Provider): TaskQueue {
  return createTaskQueue({
    provider,
    onError(error) {
      console.error(error);
      rethrow(error);
    },
  });
}
