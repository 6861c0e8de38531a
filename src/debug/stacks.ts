import {
  countdown,
  interval,
  setInterval,
  setTimeout,
  setTimeoutAt,
  sleep,
  timeout,
} from '../index.js';

/** The parts of `Error` and `console` that not every engine has. */
interface StackCapture {
  stackTraceLimit?: number;
  captureStackTrace?(target: object, above?: unknown): void;
}
interface TaskTagging {
  createTask?(name: string): { run(callback: () => unknown): unknown };
}

/** The default of 10 frames can be used up before the stack leaves this package. */
const FRAMES = 30;

/** The frames that led to the latest call of `callee`, or '' if that function is not running. */
function framesAbove(callee: unknown): string {
  const target = { stack: '' };
  (Error as StackCapture).captureStackTrace?.(target, callee);
  return withoutTitle(target.stack);
}

function withoutTitle(stack = ''): string {
  return stack.replace(/^Error.*/, '').replace(/^\s+/gm, '');
}

/**
 * The stack of the code that is making a timer, one frame to a line. Where possible it starts at
 * the caller's own line, because `console.table` shows only the beginning. The frames to drop are
 * found by function, since a bundle has neither this package's file names nor its function names.
 */
export function callerStack(): string {
  const errors = Error as StackCapture;
  const { stackTraceLimit } = errors;
  if (stackTraceLimit !== undefined) errors.stackTraceLimit = Math.max(stackTraceLimit, FRAMES);
  try {
    const installed = [globalThis.setTimeout, globalThis.setInterval];
    const imported = [setTimeout, setInterval, setTimeoutAt, sleep, timeout, countdown, interval];
    for (const callee of [...installed, ...imported, callerStack]) {
      const frames = framesAbove(callee);
      if (frames) return frames;
    }
    return withoutTitle(new Error().stack);
  } finally {
    if (stackTraceLimit !== undefined) errors.stackTraceLimit = stackTraceLimit;
  }
}

/** Makes Chromium's debugger show the present stack beneath each call of `callback`. */
export function linkAsyncStack(callback: () => unknown): () => unknown {
  const task = (console as TaskTagging).createTask?.('wakeful-timers');
  return task ? () => task.run(callback) : callback;
}
