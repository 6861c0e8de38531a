import { aBoolean, aFunction, bindArguments, checkOptions } from '../arguments.js';
import { reportTo } from '../host/uncaught.js';
import { openProvider, type Provider } from './ladder.js';

/** Options for `createTaskQueue`. */
export interface TaskQueueOptions {
  /** Default: the best rung of the ladder that the host has. */
  provider?: Provider;
  /** Starts the queue held. */
  held?: boolean;
  /** Takes what a task throws. Default: it is reported as uncaught. */
  onError?: (error: unknown) => void;
}

/** A first-in, first-out queue of callbacks. Its methods work detached. */
export interface TaskQueue {
  /** The number of tasks that wait. */
  readonly size: number;
  readonly held: boolean;
  /** Adds a task. One added during a drain joins that drain. */
  enqueue<Args extends unknown[]>(callback: (...args: Args) => unknown, ...args: Args): void;
  /** Holds back every task that has not started, even if its drain is under way. */
  hold(): void;
  /** Lifts the hold, and asks the provider for a drain. */
  release(): void;
  /** Runs the tasks now, held or not. Inside a task it does nothing. */
  flush(): void;
  /** Changes the provider, or goes back to the default. If it throws, nothing has changed. */
  setProvider(provider?: Provider): void;
}

interface Task {
  callback: () => unknown;
  next: Task | undefined;
}

/**
 * Makes a queue that is independent of `nextTick` and of every other queue.
 *
 * @example
 * const paints = createTaskQueue({ provider: (drain) => requestAnimationFrame(drain) });
 * paints.enqueue(draw);
 */
export function createTaskQueue(options: TaskQueueOptions = {}): TaskQueue {
  checkOptions(options, { provider: ['', () => true], held: aBoolean, onError: aFunction });
  const { onError } = options;
  let { held = false } = options;
  let first: Task | undefined;
  let last: Task | undefined;
  let size = 0;
  let isRequested = false;
  let isDraining = false;
  let request = openProvider(options.provider, onWakeUp);

  function drain(despiteHold: boolean): void {
    if (isDraining) return;
    isDraining = true;
    while (first && (despiteHold || !held)) {
      const { callback, next } = first;
      first = next;
      if (!next) last = undefined;
      size--;
      try {
        callback();
      } catch (error) {
        reportTo(onError, error);
      }
    }
    isDraining = false;
  }

  function onWakeUp(): void {
    isRequested = false;
    drain(false);
  }

  function requestDrain(): void {
    if (isRequested || isDraining || held || !first) return;
    isRequested = true;
    try {
      request();
    } catch (error) {
      // A custom provider failed. The tasks stay, and the next call asks again.
      isRequested = false;
      throw error;
    }
  }

  return {
    get size() {
      return size;
    },
    get held() {
      return held;
    },
    enqueue(callback, ...args) {
      const task: Task = { callback: bindArguments(callback, args), next: undefined };
      last = last ? (last.next = task) : (first = task);
      size++;
      requestDrain();
    },
    hold() {
      held = true;
    },
    release() {
      held = false;
      requestDrain();
    },
    flush: () => drain(true),
    setProvider(provider) {
      request = openProvider(provider, onWakeUp);
      isRequested = false;
      requestDrain();
    },
  };
}

let defaultQueue: TaskQueue | undefined;

/** Calls back in a microtask, in order, after the running code and ahead of any timer. */
export function nextTick<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  ...args: Args
): void {
  (defaultQueue ??= createTaskQueue()).enqueue(callback, ...args);
}
