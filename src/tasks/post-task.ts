import { hostWait } from '../host/clock.js';
import { messageChannel, toggleEvent, type WakeUp } from './providers.js';

/**
 * How many callbacks can share one event. The engine drains microtasks after each listener of an
 * event that it dispatches, so each listener runs one callback, as if in a task of its own.
 */
export const LANES = 256;
/** Below this backlog, idle listeners cost more than the events that they save. */
const WIDE_BACKLOG = 16;
/** After this many milliseconds an event runs no more callbacks, so that the page can render. */
const TIME_BUDGET = 4;

interface Task {
  run: () => void;
  next: Task | undefined;
}

let first: Task | undefined;
let last: Task | undefined;
let backlog = 0;
/** How many tasks the current event may still run. Tasks posted during an event wait for the next. */
let allowance = 0;
let startedAt = 0;
let isRequested = false;
let narrow: (() => void) | undefined;
let wide: (() => void) | undefined;

function request(): void {
  if (isRequested) return;
  isRequested = true;
  (backlog < WIDE_BACKLOG ? narrow : (wide ??= open(LANES)))?.();
}

function runNext(): void {
  const { run, next } = first as Task;
  first = next;
  if (!first) last = undefined;
  allowance--;
  if (--backlog) request();
  run();
}

function beginEvent(): void {
  isRequested = false;
  allowance = backlog;
  if (backlog > 1) startedAt = Date.now();
  if (backlog) runNext();
}

function open(lanes: number): (() => void) | undefined {
  // Each lane needs a function of its own: a target ignores a listener that it already has.
  const others = Array.from({ length: lanes - 1 }, () => () => {
    if (allowance > 0 && Date.now() - startedAt < TIME_BUDGET) runNext();
  });
  const listen = (wakeUp: WakeUp): (() => void) | undefined => wakeUp(beginEvent, ...others);
  return listen(toggleEvent) ?? listen(messageChannel);
}

/** Runs `run` in a later task, first in, first out, unclamped and unthrottled. */
export function postTask(run: () => void): void {
  // Node's own `setImmediate` has this mark, which tells it from ours and from other polyfills.
  if (
    !narrow &&
    typeof setImmediate === 'function' &&
    Symbol.for('nodejs.util.promisify.custom') in setImmediate
  ) {
    setImmediate(run);
  } else if ((narrow ??= open(1))) {
    const task = { run, next: undefined };
    last = last ? (last.next = task) : (first = task);
    backlog++;
    request();
  } else {
    hostWait(run, 0);
  }
}
