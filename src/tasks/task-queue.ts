import {
  aBoolean,
  aFunction,
  bindArguments,
  checkedLater,
  checkFunction,
  checkOptions,
} from '../arguments.js';
import { inCallersAsyncContext } from '../host/async-context.js';
import { markedTurn, markTurn } from '../host/turn.js';
import { reportTo } from '../host/uncaught.js';
import { openProvider, type Provider } from './ladder.js';
import { createTaskList } from './task-list.js';

/** The options of `createTaskQueue`. */
export interface TaskQueueOptions {
  /** Decides when the queue runs. By default it is the first built-in provider that is available. */
  provider?: Provider;
  /** With `true`, the queue runs nothing until you call `release()`. */
  held?: boolean;
  /** Receives any error that a task throws. By default the error is reported as uncaught. */
  onError?: (error: unknown) => void;
}

/** A first-in, first-out queue of callbacks. You can pass its methods around without binding them. */
export interface TaskQueue {
  /** The number of tasks that are waiting to run. */
  readonly size: number;
  /** Whether the queue is on hold. */
  readonly held: boolean;
  /** Adds a task. If the queue is running its tasks now, the new task runs with them. */
  enqueue(callback: (value: void) => unknown): void;
  enqueue<Args extends unknown[]>(callback: (...args: Args) => unknown, ...args: Args): void;
  /** Holds back every task that has not started, even if the queue is running its tasks now. */
  hold(): void;
  /** Ends the hold. The waiting tasks run when the provider next calls back. */
  release(): void;
  /** Runs the waiting tasks now, even during a hold. Inside a task it does nothing. */
  flush(): void;
  /** Changes the provider, or goes back to the default. If it throws, nothing has changed. */
  setProvider(provider?: Provider): void;
}

/** The circumstances in which the provider was asked for a drain. */
interface Request {
  setTimeout: unknown;
  queueMicrotask: unknown;
  turn: object;
}

/**
 * Creates a task queue that is independent of `nextTick` and of every other queue.
 *
 * @example
 * const paints = createTaskQueue({ provider: (drain) => requestAnimationFrame(drain) });
 * paints.enqueue(draw);
 */
export function createTaskQueue(options: TaskQueueOptions = {}): TaskQueue {
  checkOptions('createTaskQueue', options, {
    provider: checkedLater,
    held: aBoolean,
    onError: aFunction,
  });
  const { onError } = options;
  let { held = false, provider } = options;
  const tasks = createTaskList();
  let requested: Request | undefined;
  let isDraining = false;
  let request = openProvider('createTaskQueue', provider, onWakeUp);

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
    requested = undefined;
    drain(false);
  }

  /**
   * A fake clock drops its callbacks when it is removed or reset, so a request counts only while
   * the global functions are the same. A built-in provider is also asked again by each script.
   */
  function isRequested(): boolean {
    return (
      !!requested &&
      requested.setTimeout === globalThis.setTimeout &&
      requested.queueMicrotask === globalThis.queueMicrotask &&
      (requested.turn === markedTurn() || typeof provider === 'function')
    );
  }

  function requestDrain(): void {
    if (isDraining || held || !tasks.size || isRequested()) return;
    const { setTimeout, queueMicrotask } = globalThis;
    requested = { setTimeout, queueMicrotask, turn: markTurn() };
    try {
      request();
    } catch (error) {
      // A custom provider failed. The tasks stay, and the next call asks again.
      requested = undefined;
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
      tasks.push(inCallersAsyncContext(bindArguments('enqueue', callback, args)));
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
    setProvider(next) {
      request = openProvider('setProvider', next, onWakeUp);
      provider = next;
      requested = undefined;
      requestDrain();
    },
  };
}

let defaultQueue: TaskQueue | undefined;

/**
 * Calls `callback` in a microtask: after the code that is running now, and before any timer.
 * Callbacks run in the order in which they were added.
 *
 * A callback that another one adds runs in the same microtask. In Node 20.16 or later, Bun and
 * Deno, each callback sees its caller's `AsyncLocalStorage` context. With Zone.js, callbacks run in
 * the zone of the queue's microtask, which in a browser is the root zone.
 *
 * @example
 * nextTick(() => console.log('before any timer'));
 */
export function nextTick(callback: (value: void) => unknown): void;
export function nextTick<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  ...args: Args
): void;
export function nextTick(callback: () => unknown, ...args: []): void {
  checkFunction('nextTick', 'callback', callback);
  defaultQueue ??= createTaskQueue();
  defaultQueue.enqueue(callback, ...args);
}
