import { LONGEST_TIMEOUT } from '../common/protocol.js';
import { spinUntil } from '../host/coarse-clock.js';
import { unmarkedTimeOf } from '../host/fake-timers.js';
import { globalClock } from '../host/global-clock.js';
import { isClockJittered } from '../host/platform.js';
import { hostWait, toHostDelay, wholeDelay } from '../host/timers.js';
import { markedTurn, markTurn } from '../host/turn.js';
import type { Backend } from './backend.js';
import { fakeClock, type FakeClock } from './fake-clock.js';
import type { HostClock } from './host-backend.js';
import { clearHostTimer, setHostTimer, type TimerFunctions } from './host-timer.js';
import { createTickOrder } from './tick-order.js';

/** A real timer can be this early by the page's clock: it drops a fraction, and the clock rounds. */
const LONGEST_SPIN = 2;

/** Whether a host timer that was to end at `end`, and was set in `turn`, has kept to the clock. */
function keepsToClock({ now, isClockNoise }: Backend, end: number, turn: object): boolean {
  const earliness = end - now();
  // No real timer fires in the turn that set it. Only a clock that is faked too can agree here.
  if (turn === markedTurn()) return earliness <= 0 && earliness > -1;
  if (earliness <= LONGEST_SPIN) spinUntil(now, end);
  return now() >= end || !!isClockNoise?.(earliness);
}

/**
 * The timers of a browser, or of any runtime but Node. Some fake timers, such as Jest's legacy ones,
 * cannot be told from these until one fires too soon. That timer then moves to a fake clock.
 */
export function browserClock(
  functions: TimerFunctions,
  toBackend: (clock: HostClock) => Backend,
): HostClock {
  const clock = globalClock();
  // Two readings of a jittered clock can be a millisecond off in opposite directions.
  const order = createTickOrder(clock.now, isClockJittered() ? 2 : 1);

  return {
    ...clock,
    keepsContext: true,
    mayLoseTimers: true,
    clear: clearHostTimer,
    wait: (callback, delay) => hostWait(callback, delay, functions),

    set(timer, now, wake, isRest) {
      // The user's own delay loses its fraction, as it would natively. The rest of one is rounded up,
      // or the microseconds that have really passed would cost a fake timer a whole millisecond.
      const wait = (isRest ? toHostDelay : wholeDelay)(timer.deadline - now);
      const isTick = isRest && timer.period > 0;
      const delay = isTick ? order.lengthen(timer, now, wait) : wait;
      const turn = markTurn();
      const end = Math.min(timer.deadline, now + LONGEST_TIMEOUT);
      let fakeEnd = Math.min(end, now + delay);
      let fake: FakeClock | undefined;
      setHostTimer(functions, timer, delay, (repeatsIn) => {
        if (!fake && !keepsToClock(timer.backend, end, turn)) {
          fake = fakeClock(functions, unmarkedTimeOf(functions.setTimeout), 'early timer');
          timer.backend = toBackend(fake);
        }
        fake?.reach(fakeEnd);
        fakeEnd += delay;
        // Firefox would deliver an immediate inside a synchronous request of the callback.
        markTurn();
        wake.call(timer, repeatsIn);
      });
      if (isTick) order.record(timer, delay);
    },
  };
}
