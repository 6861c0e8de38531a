import { aBoolean, aFunction, bindArguments, checkOptions } from '../arguments.js';
import { markTurn } from '../host/turn.js';
import { reportTo } from '../host/uncaught.js';
import { openProvider, type Provider } from './ladder.js';
import { createTaskList } from './task-list.js';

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
  enqueue(callback: (value: void) => unknown): void;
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
  const tasks = createTaskList();
  let isRequested = false;
  let isDraining = false;
  let request = openProvider(options.provider, onWakeUp);

  function drain(despiteHold: boolean): void {
    if (isDraining) return;
    isDraining = true;
    markTurn();
    while (tasks.size && (despiteHold || !held)) {
      try {
        tasks.shift()?.();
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
    if (isRequested || isDraining || held || !tasks.size) return;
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
      return tasks.size;
    },
    get held() {
      return held;
    },
    enqueue(callback: () => unknown, ...args: []) {
      tasks.push(bindArguments(callback, args));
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
export function nextTick(callback: (value: void) => unknown): void;
export function nextTick<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  ...args: Args
): void;
export function nextTick(callback: () => unknown, ...args: []): void {
  defaultQueue ??= createTaskQueue();
  defaultQueue.enqueue(callback, ...args);
}
