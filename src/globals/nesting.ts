import { postTask } from '../tasks/post-task.js';
import { SHORTEST_PERIOD } from '../timers/basic.js';

/** HTML's timer steps leave the delay alone up to this many timers within timers. */
const FREE_LEVELS = 5;

/** How deep the running timer is nested, or 0 outside any. */
let level = 0;
let isResetPosted = false;

function reset(): void {
  isResetPosted = false;
  level = 0;
}

/**
 * Keeps a chain of zero-delay timeouts from taking a whole core in a hidden tab, where the browser
 * would have stopped it. Gives the delay to use, and a callback that knows its level.
 */
export function nest(callback: () => void, delay: number): [callback: () => void, delay: number] {
  const ownLevel = level + 1;
  function run(): void {
    level = ownLevel;
    try {
      callback();
    } finally {
      if (delay > 0) {
        level = 0;
      } else if (!isResetPosted) {
        // The level lasts to the end of the task, since `await` sets the next link in a microtask.
        isResetPosted = true;
        postTask(reset);
      }
    }
  }
  return [run, level > FREE_LEVELS ? Math.max(delay, SHORTEST_PERIOD) : delay];
}
