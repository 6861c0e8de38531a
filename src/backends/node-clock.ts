import { globalClock } from '../host/global-clock.js';
import { callHost, hostWait, toHostDelay, wholeDelay, type HostTimers } from '../host/timers.js';
import type { Timer } from './backend.js';
import type { HostClock } from './host-backend.js';
import { createTickOrder } from './tick-order.js';

/** Node drops the fraction of a delay, and of the time at which it is set. */
const NODE_EARLINESS = 2;
/** The rounding of a wait and Node's shortest delay can make a tick this late. */
const NODE_LATENESS = 3;

/** Node's timer objects have this field. Bun and Deno imitate it, and fake clocks do not. */
export function isNodeTimeout(hostTimer: unknown): hostTimer is NodeJS.Timeout {
  return '_idleStart' in Object(hostTimer);
}

/** The share of the time that the thread may spend blocked, and how much of it can be saved up. */
const BLOCKED_SHARE = 0.01;
const MOST_SAVED = 50;
/** For a longer delay, the process could become busy long before its blocking is counted. */
const LONGEST_BLOCKING_DELAY = 100;

/** The time by which the blocking so far will be within its share. */
let repaidAt = -Infinity;
let neverChanged: Int32Array | undefined;

/** Blocks the thread without using the CPU. Where it cannot, the backend sets another timer. */
function block(ms: number, now: number): void {
  if (typeof SharedArrayBuffer !== 'function') return;
  repaidAt = Math.max(repaidAt, now) + ms / BLOCKED_SHARE;
  neverChanged ??= new Int32Array(new SharedArrayBuffer(4));
  Atomics.wait(neverChanged, 0, 0, ms);
}

/**
 * On a busy server most timers are early, and blocking for each would hold up its requests. There,
 * Node is told that the timer began later. It keeps its place among the timers of the same delay,
 * which no public method of Node's allows, but one that is a millisecond longer can overtake it.
 */
function avoidBlocking(timeout: unknown, delay: number, fraction: number, now: number): void {
  if (delay <= LONGEST_BLOCKING_DELAY && repaidAt - now < MOST_SAVED / BLOCKED_SHARE) return;
  const { _idleStart: start } = timeout as { _idleStart: number };
  // This does not throw in a runtime that imitates the field with a getter.
  Reflect.set(timeout as object, '_idleStart', start + 1 + toHostDelay(fraction));
}

/**
 * Node's own timers. Each gets the delay that a native timer would, and so keeps its place among
 * native timers and `timers/promises`. One that fires early waits for the rest in place, because
 * with a second timer it would lose that place.
 */
export function nodeClock(timers: HostTimers): HostClock {
  const keepOrder = createTickOrder();
  // A stub that a test puts over it later must not stop the timers that are pending.
  const now = performance.now.bind(performance);
  return {
    ...globalClock(),
    now,
    isClockNoise: (difference) => difference <= NODE_LATENESS,
    keepsContext: true,
    clear: (timeout) => callHost(timers.clearTimeout, timeout as never),
    wait: (callback, delay) => hostWait(callback, delay, timers),

    set(timer, setAt, wake, isRest) {
      const wait = (isRest ? toHostDelay : wholeDelay)(timer.deadline - setAt);
      const delay = isRest && timer.period ? keepOrder(timer, setAt, wait) : wait;
      timer.hostTimer = callHost(timers.setTimeout, wake.bind(timer), delay);
      // Node makes a delay of 0 into 1, and one that is too long for it is set again anyway.
      const fraction = Math.min(timer.deadline - setAt - delay, 1);
      if (delay) avoidBlocking(timer.hostTimer, delay, fraction, setAt);
      timer.owner?.onHostTimer?.(timer.hostTimer);
    },

    waitOut(earliness, time) {
      if (earliness <= NODE_EARLINESS) block(earliness, time);
    },
  };
}

/**
 * Moves a pending timer's deadline later, through the `refresh()` of Node's own timer, which keeps
 * its async context. Returns false if the timer is not waiting on one of those.
 */
export function refreshNodeTimer(timer: Timer, deadline: number): boolean {
  if (!isNodeTimeout(timer.hostTimer)) return false;
  timer.deadline = deadline;
  timer.hostTimer.refresh();
  const now = timer.backend.now();
  avoidBlocking(timer.hostTimer, deadline - now, 0, now);
  return true;
}
