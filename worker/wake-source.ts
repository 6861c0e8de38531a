import { LONGEST_TIMEOUT, ROUNDING } from '../src/common/protocol.js';
import type { Purpose, WakeSource } from './scheduler.js';

/** Nested timeouts wait at least this long, in workers too. */
const CLAMP = 4;
/** A timeout that is this late was throttled. */
const THROTTLED_LATENESS = 50;
/** `setTimeout` drops the fraction, so any lead leaves the last millisecond to a sleep. */
const LEAD = 0.01;
/** A sleep after the timeout is a second wake-up. Ticks come all day, so one may be this late instead. */
const TICK_SLACK = 0.6;
/** Firefox holds a throttled timeout back for a second, so blocking starts this far ahead. */
const THROTTLED_LEAD = 1200;
/** How long the worker blocks at a time, and so cannot read its port. */
const SLICE = 1;
const THROTTLED_SLICE = 3;
/** The clocks tick no finer than this, so a shorter sleep would spin. */
const SHORTEST_SLEEP = 0.1;

/** Returns a function that blocks until the clock reads `time`, or nothing if it cannot be done. */
function createSleep(): ((time: number) => void) | undefined {
  try {
    // Unlike SharedArrayBuffer's constructor, this needs no cross-origin isolation.
    const { buffer } = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
    const cell = new Int32Array(buffer);
    Atomics.wait(cell, 0, 0, 0);
    return (time) => {
      for (let rest = time - performance.now(); rest > ROUNDING; rest = time - performance.now()) {
        // Firefox's and WebKit's clocks step by 1 ms, so the last of them may be nearly over.
        Atomics.wait(cell, 0, 0, rest > 0.99 ? rest - 0.75 : Math.max(rest, SHORTEST_SLEEP));
      }
    };
  } catch {
    return undefined;
  }
}

/**
 * The worker's way to wait. A timeout covers the whole milliseconds and `Atomics.wait` the rest.
 * Where a timeout would be clamped or throttled, it sleeps in slices instead, each in a message
 * task of its own, so that batches are read in between.
 */
export function createWakeSource(): WakeSource {
  const sleep = createSleep();
  const { port1, port2 } = new MessageChannel();
  // Assumed until a probe says otherwise: finding out from a late timeout costs a second.
  let isThrottled = true;
  let isProbing = false;
  let isPosted = false;
  let nextTask: (() => void) | undefined;

  port1.onmessage = () => {
    isPosted = false;
    nextTask?.();
  };

  function probe(): void {
    const start = performance.now();
    isProbing = true;
    setTimeout(() => {
      isProbing = false;
      isThrottled = performance.now() - start > THROTTLED_LATENESS;
    }, CLAMP);
  }

  /** How long before the deadline the timeout is to end. */
  function leadFor(delay: number, purpose: Purpose): number {
    if (!sleep || purpose === 'wall check') return 0;
    if (isThrottled) return THROTTLED_LEAD;
    const overshoot = Math.ceil(delay - ROUNDING) - delay;
    // A whole delay gets a lead too. Where the clock steps by 1 ms, part of this step has gone, and
    // only a sleep can end just as the clock reaches the deadline.
    return purpose === 'tick' && overshoot <= TICK_SLACK ? -overshoot - LEAD : LEAD;
  }

  return (wake, delay, purpose) => {
    const deadline = performance.now() + delay;
    const lead = leadFor(delay, purpose);
    let timeout: ReturnType<typeof setTimeout> | undefined;

    if (delay >= Math.max(lead, 0) + CLAMP) {
      const finish = (): void => {
        timeout = undefined;
        const rest = deadline - performance.now();
        if (rest > ROUNDING && rest < 2 * SLICE) sleep?.(deadline);
        wake();
      };
      timeout = setTimeout(finish, Math.min(delay - lead, LONGEST_TIMEOUT));
    } else {
      if (isThrottled && !isProbing) probe();
      nextTask = () => {
        if (sleep) {
          sleep(Math.min(deadline, performance.now() + (isThrottled ? THROTTLED_SLICE : SLICE)));
          wake();
        } else {
          // A timeout set from a message task is not nested, and so not clamped.
          timeout = setTimeout(wake, Math.ceil(delay));
        }
      };
      if (!isPosted) port2.postMessage(0);
      isPosted = true;
    }

    return () => {
      nextTask = undefined;
      if (timeout) clearTimeout(timeout);
      if (performance.now() - deadline > THROTTLED_LATENESS) isThrottled = true;
    };
  };
}
