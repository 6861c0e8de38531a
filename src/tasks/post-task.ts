import { hostWait } from '../host/timers.js';
import { afterScript, markCall, markedTurn, markTurn } from '../host/turn.js';
import { messageChannel, privateWindowMessage, type MessageSource } from './messages.js';
import { createTaskList } from './task-list.js';
import { watchMessages } from './watch.js';

/** After this many milliseconds a message runs no more tasks, so that the page can render. */
const TIME_BUDGET = 4;

/** Runs a task later, first in, first out, with microtasks drained before and after it. */
export type PostTask = (task: () => void) => void;

/** Runs tasks in the lanes of messages. Returns nothing where the runtime has none of the sources. */
export function createPostTask(sources: MessageSource[]): PostTask | undefined {
  const tasks = createTaskList();
  const send = watchMessages(sources, { onLane: runLane, backlog: () => tasks.size });
  /** How many tasks this message may still run. Those posted meanwhile wait for the next. */
  let allowance = 0;
  let budgetEnd = 0;

  function requestMessage(): void {
    if (!tasks.size) return;
    markTurn();
    send?.();
  }

  function runLane(lane: number): boolean {
    // This lane has no task of its own, so the work waits until the running script has ended.
    if (markedTurn()) {
      void afterScript(requestMessage);
      return false;
    }
    if (lane) {
      markCall(runNext);
    } else {
      allowance = tasks.size;
      budgetEnd = allowance > 1 ? Date.now() + TIME_BUDGET : 0;
      // If the next lane finds this mark, microtasks do not drain between lanes, as under Zone.js.
      markTurn();
      runNext();
    }
    return allowance > 0 && Date.now() < budgetEnd;
  }

  function runNext(): void {
    const task = tasks.shift();
    allowance--;
    // All is in order before the call, so that a throw can go straight to the runtime.
    requestMessage();
    task?.();
  }

  function post(task: () => void): void {
    tasks.push(task);
    requestMessage();
  }

  return send && post;
}

let defaultPost: PostTask | undefined;

/** Runs a task later, unclamped and unthrottled, in a way that no fake clock can hold up. */
export function postTask(task: () => void): void {
  // In Firefox and WebKit a window's messages are much faster than a port's.
  defaultPost ??= createPostTask([privateWindowMessage, messageChannel]);
  if (defaultPost) defaultPost(task);
  else hostWait(task, 0);
}
