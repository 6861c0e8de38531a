import { LONGEST_TIMEOUT } from '../common/protocol.js';
import { spinUntil } from '../host/coarse-clock.js';
import { globalClock } from '../host/global-clock.js';
import { callHost, toHostDelay, wholeDelay, type HostTimers } from '../host/timers.js';
import { markedTurn, markTurn } from '../host/turn.js';
import type { Backend, Timer } from './backend.js';
import type { HostClock, Wake } from './host-backend.js';
import { createTickOrder } from './tick-order.js';

/** A real timer can be this early by the page's clock: it drops a fraction, and the clock rounds. */
const LONGEST_SPIN = 2;

/**
 * Whether a host timer that was to end at `end`, and was set in `turn`, has kept to the clock. If
 * not, it belongs to a fake clock that leaves `performance.now()` alone, such as Jasmine's.
 */
function keepsToClock({ now, isClockNoise }: Backend, end: number, turn: object): boolean {
  const earliness = end - now();
  // No real timer fires in the turn that set it. Only a clock that is faked too can agree here.
  if (turn === markedTurn()) return earliness <= 0 && earliness > -1;
  if (earliness <= LONGEST_SPIN) spinUntil(now, end);
  return now() >= end || !!isClockNoise?.(earliness);
}

/** From now on, the time of this timer moves only when its host timer fires. */
function giveOwnTime(timer: Timer, time: number): void {
  const { wallNow, arm, disarm } = timer.backend;
  timer.backend = { now: () => time, wallNow, arm, disarm, isSimulated: true };
}

/**
 * Timer functions that are a browser's or a fake clock's. They get the calls that a user would have
 * made: a whole delay, and `setInterval` for a timer that repeats, unless `chains` says to use
 * timeouts. So any fake clock drives them. `fakeTime` is the time of one that we know.
 */
export function hostClock(
  timers: HostTimers,
  chains: boolean,
  fakeTime?: { now(): number },
): HostClock {
  const clock = globalClock();
  const keepOrder = createTickOrder();

  function delayFor(timer: Timer, now: number): number {
    const rest = timer.deadline - now;
    const isRealTick = timer.period && timer.isPending && !timer.backend.isSimulated;
    return isRealTick ? keepOrder(timer, now, toHostDelay(rest)) : wholeDelay(rest);
  }

  function set(timer: Timer, now: number, wake: Wake): () => void {
    const delay = delayFor(timer, now);
    const repeatsIn = timer.period && !chains ? delay : 0;
    const turn = markTurn();
    const end = Math.min(timer.deadline, now + LONGEST_TIMEOUT);
    let firedAt = now;
    let isCleared = false;

    function fire(): void {
      // Node 20's `node:test` goes on calling an interval that was cleared in its own callback.
      if (isCleared) return;
      firedAt += delay;
      const { backend } = timer;
      if (!fakeTime && (backend.isSimulated || !keepsToClock(backend, end, turn)))
        giveOwnTime(timer, firedAt);
      // Firefox would deliver an immediate inside a synchronous request of the callback.
      markTurn();
      wake.call(timer, repeatsIn);
    }

    const id = callHost(repeatsIn ? timers.setInterval : timers.setTimeout, fire, delay);
    timer.owner?.onHostTimer?.(id);
    return () => {
      isCleared = true;
      callHost(repeatsIn ? timers.clearInterval : timers.clearTimeout, id as never);
    };
  }

  return {
    ...(fakeTime
      ? { now: () => fakeTime.now(), wallNow: clock.wallNow, isSimulated: true }
      : { ...clock, keepsContext: true }),
    set,
    clear: (cancel) => (cancel as () => void)(),
  };
}
