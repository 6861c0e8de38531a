import { isBrowser } from '../host/platform.js';
import { hostWait } from '../host/timers.js';
import { markCall, markedTurn } from '../host/turn.js';
import { messageChannel, toggleEvent } from './providers.js';
import { createTaskList } from './task-list.js';
import { watchSource, type OpenSource } from './watch.js';

/**
 * How many callbacks can share one event. The engine drains microtasks after each listener of an
 * event that it dispatches, so each listener runs one callback, as if in a task of its own.
 */
export const LANES = 256;
/** Below this backlog, idle listeners cost more than the events that they save. */
const WIDE_BACKLOG = 16;
/** After this many milliseconds an event runs no more callbacks, so that the page can render. */
const TIME_BUDGET = 4;

const tasks = /* @__PURE__ */ createTaskList();
/** How many tasks the current event may still run. Tasks posted during an event wait for the next. */
let allowance = 0;
let startedAt = 0;
/** False once microtasks were seen not to drain between listeners, as under Zone.js or in jsdom. */
let canShareEvents = true;
let request: (() => void) | undefined;

function runNext(): void {
  const run = tasks.shift();
  allowance--;
  if (tasks.size) request?.();
  run?.();
}

function runFirstLane(): void {
  allowance = tasks.size;
  if (allowance > 1) startedAt = Date.now();
  runNext();
}

function runLaterLane(): void {
  if (allowance <= 0) return;
  // The first lane's mark is gone only if microtasks drain between this event's listeners.
  if (markedTurn()) canShareEvents = false;
  else if (Date.now() - startedAt < TIME_BUDGET) markCall(runNext);
}

/** A source that keeps failing is replaced by one of the other kind. */
const openLanes: OpenSource = (wake, replacements) => {
  function open(lanes: number): (() => void) | undefined {
    const begin = (): void => {
      // An event that `wake` turns away must not use what is left of an earlier one's allowance.
      allowance = 0;
      wake();
    };
    // Each lane needs a function of its own: a target ignores a listener that it already has.
    const others = Array.from({ length: lanes - 1 }, () => () => runLaterLane());
    const toggle = replacements % 2 ? undefined : toggleEvent(begin, ...others);
    return toggle ?? messageChannel(begin, ...others);
  }

  const narrow = open(1);
  let wide: (() => void) | undefined;
  if (!narrow) return undefined;
  return () => {
    if (tasks.size < WIDE_BACKLOG || !canShareEvents) return narrow();
    wide ??= open(LANES);
    wide?.();
  };
};

/** Node's own `setImmediate` has this mark, which tells it from ours and from other polyfills. */
function hasNativeImmediate(): boolean {
  return (
    typeof setImmediate === 'function' && Symbol.for('nodejs.util.promisify.custom') in setImmediate
  );
}

/** Runs `run` in a later task, first in, first out, unclamped and unthrottled. */
export function postTask(run: () => void): void {
  if (!request) {
    // On a server each task is one of the host's, and so stays with its request.
    if (hasNativeImmediate()) return void setImmediate(run);
    if (isBrowser()) request = watchSource(openLanes, runFirstLane);
    if (!request) return void hostWait(run, 0);
  }
  tasks.push(run);
  request();
}
