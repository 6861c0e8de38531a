import { isRunning } from '../host/coarse-clock.js';
import { globalClock } from '../host/global-clock.js';
import { isBrowser } from '../host/platform.js';
import { callHost, toHostDelay, type HostTimers } from '../host/timers.js';
import type { Timer } from './backend.js';
import type { HostClock } from './host-backend.js';
import { createTickOrder } from './tick-order.js';

/** Node drops the fraction of the time at which a timer is set, so it can be early by this much. */
const NODE_ROUNDING = 1;
/** That margin, the rounding of a wait and Node's shortest delay can make a tick this late. */
const NODE_LATENESS = 3;

/** Node's timer objects have this field. Bun and Deno imitate it, and fake clocks do not. */
function isNodeTimeout(hostTimer: unknown): hostTimer is NodeJS.Timeout {
  return '_idleStart' in Object(hostTimer);
}

/** Tells whether these are a server's own timer functions, by setting a timer and clearing it. */
export function areNodeTimers(
  set: HostTimers['setTimeout'],
  clear: HostTimers['clearTimeout'],
): boolean {
  // A test's spy would count the call.
  const isSpy = 'mock' in set || 'mock' in clear;
  if (isSpy || isBrowser() || !isRunning(() => performance.now())) return false;
  try {
    const probe = callHost(set, () => undefined, 1);
    callHost(clear, probe as never);
    return isNodeTimeout(probe);
  } catch {
    // workerd allows no timer while a module loads.
    return false;
  }
}

/**
 * Node's own timers. Each asks for a millisecond more than it needs, and so is never early. That
 * costs no second wake-up and no waiting in place, and equal delays stay in one of Node's lists.
 */
export function nodeClock({ setTimeout, clearTimeout }: HostTimers): HostClock {
  const keepOrder = createTickOrder();
  return {
    ...globalClock(),
    // A stub that a test puts over it later must not stop the timers that are pending.
    now: performance.now.bind(performance),
    isClockNoise: (difference) => difference <= NODE_LATENESS,
    keepsContext: true,
    set(timer, now, wake) {
      const rest = timer.deadline - now;
      const wait = rest > 0 ? toHostDelay(rest + NODE_ROUNDING) : 0;
      const delay = timer.period ? keepOrder(timer, now, wait) : wait;
      const timeout = callHost(setTimeout, wake.bind(timer), delay);
      timer.owner?.onHostTimer?.(timeout);
      return timeout;
    },
    clear: (timeout) => callHost(clearTimeout, timeout as never),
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
  return true;
}
