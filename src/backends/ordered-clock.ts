import { place, remove, type HeapNode } from '../common/heap.js';
import type { Clock } from '../host/clock-types.js';
import type { HostClock } from './host-backend.js';

interface Wait extends HeapNode {
  wake: () => void;
  cancel?: () => void;
}

/**
 * A user's `Clock`, held to our order: by deadline, then by creation. A clock breaks ties its own
 * way, so each wait that ends wakes whichever timer is first.
 */
export function orderedClock(clock: Clock): HostClock {
  const waits: Wait[] = [];

  function begin(wait: Wait, delay: number): void {
    wait.cancel = clock.wait(() => end(wait), Math.max(delay, 0));
  }

  function end(ended: Wait): void {
    const first = waits[0] as Wait;
    if (first !== ended) {
      first.cancel?.();
      begin(ended, ended.deadline - clock.now());
    }
    remove(waits, first);
    first.wake();
  }

  return {
    now: () => clock.now(),
    wallNow: () => clock.wallNow(),
    onWallJump: clock.onWallJump?.bind(clock),
    wait: (callback, delay) => clock.wait(callback, delay),
    timeline: clock,
    leavesRealTimers: 'leavesRealTimers' in clock,
    set(timer, now, wake) {
      const { id, deadline } = timer;
      const wait = { id, deadline, index: -1, wake: () => wake.call(timer) };
      place(waits, wait);
      begin(wait, deadline - now);
      timer.hostTimer = wait;
    },
    clear(hostTimer) {
      const wait = hostTimer as Wait;
      remove(waits, wait);
      wait.cancel?.();
    },
  };
}
