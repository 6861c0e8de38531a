/**
 * Node's timers can fire a little early, and ours must not. There are two ways to prevent that:
 *
 * - Ask for the delay that a native timer would get, and block the thread if it fires early. The
 *   timer keeps its place among native timers and `timers/promises`.
 * - Pad the delay by a millisecond. This blocks nothing, but a native timer can overtake it.
 *
 * On a busy server most timers are early, and blocking for each would hold up its requests. So
 * delays are padded there. A second timer for the rest would let our own timers overtake each other.
 */
import { globalClock } from '../host/global-clock.js';
import { callHost, hostWait, toHostDelay, wholeDelay, type HostTimers } from '../host/timers.js';
import type { Timer } from './backend.js';
import type { HostClock, Wake } from './host-backend.js';
import { createTickOrder } from './tick-order.js';

/** Node drops the fraction of a delay, and of the time at which it is set. */
const NODE_EARLINESS = 2;
/** The padding, the rounding of a wait and Node's shortest delay can make a tick this late. */
const NODE_LATENESS = 3;

/** A block drops the last fraction of its time. Without this margin a timer could still be early. */
const BLOCK_MARGIN = 0.01;
/** The share of the time that the thread may spend blocked, and how much of it can be saved up. */
const BLOCKED_SHARE = 0.01;
const MOST_SAVED = 100;
/** Blocking is counted only when it happens. This limits what pending timers can still add to it. */
const MOST_UNPADDED = 1000;

/** The time by which the blocking so far will be within its share. */
let repaidAt = -Infinity;
/** Read after the timer was set, because the thread can pause before Node reads its own clock. */
let lastPaddedAt = -Infinity;
let pending = 0;
let neverChanged: Int32Array | undefined;

/** Node's timer objects have this field. Bun and Deno imitate it, and fake clocks do not. */
export function isNodeTimeout(hostTimer: unknown): hostTimer is NodeJS.Timeout {
  return '_idleStart' in Object(hostTimer);
}

/** Blocks the thread without using the CPU. Where it cannot, the backend sets another timer. */
function block(ms: number, now: number): void {
  if (typeof SharedArrayBuffer !== 'function') return;
  repaidAt = Math.max(repaidAt, now) + ms / BLOCKED_SHARE;
  neverChanged ??= new Int32Array(new SharedArrayBuffer(4));
  Atomics.wait(neverChanged, 0, 0, ms + BLOCK_MARGIN);
}

function needsPadding(delay: number, now: number): boolean {
  const isBusy = pending >= MOST_UNPADDED || repaidAt - now >= MOST_SAVED / BLOCKED_SHARE;
  // Just after a padded timer, one without padding could overtake it.
  return delay > 0 && (isBusy || now - lastPaddedAt < NODE_LATENESS);
}

/** The delay to ask Node for. `isRest` is as for `Backend.arm`. */
function nodeDelay(delay: number, isPadded: boolean, isRest?: boolean): number {
  if (isPadded) return toHostDelay(delay + 1);
  return isRest ? toHostDelay(delay) : wholeDelay(delay);
}

export function nodeClock(timers: HostTimers): HostClock {
  const keepOrder = createTickOrder();
  // A stub that a test puts over it later must not stop the timers that are pending.
  const now = performance.now.bind(performance);

  function onTimeout(this: Timer, wake: Wake): void {
    pending--;
    const time = now();
    const earliness = this.deadline - time;
    if (earliness > 0 && earliness <= NODE_EARLINESS) block(earliness, time);
    wake.call(this);
  }

  return {
    ...globalClock(),
    now,
    isClockNoise: (difference) => difference <= NODE_LATENESS,
    keepsContext: true,
    wait: (callback, delay) => hostWait(callback, delay, timers),

    set(timer, setAt, wake, isRest) {
      const isPadded = needsPadding(timer.deadline - setAt, setAt);
      const wait = nodeDelay(timer.deadline - setAt, isPadded, isRest);
      const delay = isRest && timer.period ? keepOrder(timer, setAt, wait) : wait;
      timer.hostTimer = callHost(timers.setTimeout, onTimeout.bind(timer, wake), delay);
      pending++;
      if (isPadded) lastPaddedAt = now();
      timer.owner?.onHostTimer?.(timer.hostTimer);
    },

    clear(timeout) {
      pending--;
      callHost(timers.clearTimeout, timeout as never);
    },
  };
}

/**
 * Starts a pending timer's delay again, through the `refresh()` of Node's own timer, which keeps
 * its async context. Returns false if the timer is not waiting on one of those.
 */
export function refreshNodeTimer(timer: Timer, delay: number): boolean {
  if (!isNodeTimeout(timer.hostTimer)) return false;
  const now = timer.backend.now();
  const isPadded = needsPadding(delay, now);
  timer.deadline = now + delay;
  // It must be padded if a new timer would be, and `refresh()` takes no delay. `Reflect.set` does
  // not throw in a runtime that imitates the field with a getter.
  Reflect.set(timer.hostTimer, '_idleTimeout', nodeDelay(delay, isPadded) || 1);
  timer.hostTimer.refresh();
  if (isPadded) lastPaddedAt = timer.backend.now();
  return true;
}
