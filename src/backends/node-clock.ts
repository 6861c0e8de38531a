/**
 * Node keeps one list of timers for each delay, and only within a list is their order certain. So
 * each of our timers asks for the delay that a native one would, and stays in that list.
 *
 * Node's timers can fire a little early, and ours must not. One that is early blocks the thread for
 * the rest of its time. On a busy server most timers are early, and blocking would hold up its
 * requests. There, a timer is postponed within its list instead.
 */
import { globalClock } from '../host/global-clock.js';
import { callHost, hostWait, toHostDelay, wholeDelay, type HostTimers } from '../host/timers.js';
import type { Timer } from './backend.js';
import type { HostClock, Wake } from './host-backend.js';
import { createTickOrder } from './tick-order.js';

/** Node drops the fraction of a delay, and of the time at which it is set. */
const NODE_EARLINESS = 2;
/** Postponing, the rounding of a wait and Node's shortest delay can make a tick this late. */
const NODE_LATENESS = 3;
/** Node counts a timer from a whole millisecond, so two can be this much closer than they seem. */
const NODE_ROUNDING = 1;

/** A block drops the last fraction of its time. Without this margin a timer could still be early. */
const BLOCK_MARGIN = 0.01;
/** The share of the time that the thread may spend blocked, and how much of it can be saved up. */
const BLOCKED_SHARE = 0.01;
const MOST_SAVED = 100;
/** Blocking is counted only when it happens. This limits what pending timers can still add to it. */
const MOST_PENDING = 1000;
/** Node gives its lists rising ids. This is more than it will ever make. */
const AFTER_EVERY_LIST = 2 ** 50;

/** The time by which the blocking so far will be within its share. */
let repaidAt = -Infinity;
let pending = 0;
let neverChanged: Int32Array | undefined;

/** The private fields of a Node timer. Its neighbour on both sides is the list, if it is alone there. */
interface ListedTimeout {
  _idleStart: number;
  _idleNext?: { id?: number };
  _idlePrev?: unknown;
}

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

/**
 * In a busy process, tells Node that a timer began later. No public method of Node's can do this and
 * leave the timer in its list. If the fields ever change, the timer blocks as it would when idle.
 */
function postponeIfBusy(hostTimer: unknown, fraction: number, now: number): void {
  if (pending <= MOST_PENDING && repaidAt - now < MOST_SAVED / BLOCKED_SHARE) return;
  const timeout = hostTimer as ListedTimeout;
  const list = timeout._idleNext;
  // Bun has no lists. If this timer were postponed there, the next with its delay could overtake it.
  if (!list) return;
  // This does not throw in a runtime that imitates the field with a getter.
  Reflect.set(timeout, '_idleStart', timeout._idleStart + 1 + toHostDelay(fraction));
  // A new list is still due at the old time. It must come after the others that are due then, which
  // Node sorts by id, or it would overtake a postponed timer whose delay is a millisecond shorter.
  if (list.id && list === timeout._idlePrev) list.id += AFTER_EVERY_LIST;
}

export function nodeClock(timers: HostTimers): HostClock {
  // A stub that a test puts over it later must not stop the timers that are pending.
  const now = performance.now.bind(performance);
  const order = createTickOrder(now, NODE_ROUNDING);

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
      const wait = (isRest ? toHostDelay : wholeDelay)(timer.deadline - setAt);
      const isTick = isRest && timer.period > 0;
      const delay = isTick ? order.lengthen(timer, setAt, wait) : wait;
      timer.hostTimer = callHost(timers.setTimeout, onTimeout.bind(timer, wake), delay);
      if (isTick) order.record(timer, delay);
      pending++;
      // Node makes a delay of 0 into 1, and one that is too long for it is set again anyway.
      const fraction = Math.min(timer.deadline - setAt - delay, 1);
      if (delay) postponeIfBusy(timer.hostTimer, fraction, setAt);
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
  timer.deadline = now + delay;
  timer.hostTimer.refresh();
  postponeIfBusy(timer.hostTimer, 0, now);
  return true;
}
