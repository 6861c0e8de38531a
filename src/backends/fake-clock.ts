import { isDateFaked, type FakeTime } from '../host/fake-timers.js';
import { hostWait, wholeDelay } from '../host/timers.js';
import type { HostClock } from './host-backend.js';
import { clearHostTimer, setHostTimer, type TimerFunctions } from './host-timer.js';

export interface FakeClock extends HostClock {
  /** Says that a host timer has fired, which was to end at this time. */
  reach(end: number): void;
}

/**
 * How a fake clock was found: by the mark on its functions, by a sample of its timers, or because a
 * timer fired too soon.
 */
type Evidence = 'mark' | 'sample' | 'early timer';

/**
 * A test's fake timers. They get whole delays, and no real time counts.
 *
 * For a clock with a mark, `time` is exact. Otherwise it is a guess: it stands still if `Date` is
 * real, it jumps when a test sets the date, and `node:test` moves it to the end of a `tick()` before
 * any callback runs. Then only a host timer that fires proves how much time has passed, and only for
 * itself. So each timer needs a `fakeClock` of its own.
 */
export function fakeClock(
  functions: TimerFunctions,
  time: FakeTime,
  evidence: Evidence,
): FakeClock {
  const isExact = evidence === 'mark';
  const ownDate = Date;
  let { lead } = time;
  const now = (): number => time.now() + lead;

  function reach(end: number): void {
    // An exact clock can be late, as after Sinon's `jump()`. It is early only after a reset.
    if (isExact && now() > end - 1) return;
    lead = end - time.now();
    time.lead = lead;
  }

  /**
   * Clearing a timer can break the clocks that we know by a sample. Jasmine 5 abandons its `tick()`
   * if the timer is due at that instant. `node:test` clears some other timer if this one was set
   * before a reset. So a timer stays, and does nothing, unless it is known to be safe to clear.
   */
  function functionsUntil(end: number): TimerFunctions {
    if (evidence !== 'sample') return functions;
    const { clearTimeout, clearInterval } = functions;
    return {
      ...functions,
      clearTimeout: (id) => Date === ownDate && isDateFaked() && now() < end && clearTimeout(id),
      clearInterval: (id) => Date === ownDate && clearInterval(id),
    };
  }

  return {
    now,
    // Jasmine's `mockDate()` can come after a timer was set.
    wallNow: () => (isExact ? ownDate : Date).now(),
    // To its owner, a timer that was early is still on the clock that it was set on.
    timeline: evidence === 'early timer' ? undefined : time,
    isSimulated: true,
    keepsContext: true,
    mayLoseTimers: !isExact,
    reach,
    clear: clearHostTimer,

    set(timer, setAt, wake) {
      const delay = wholeDelay(timer.deadline - setAt);
      let end = setAt;
      setHostTimer(functionsUntil(setAt + delay), timer, delay, (repeatsIn) => {
        end += delay;
        reach(end);
        wake.call(timer, repeatsIn);
      });
      time.noteQueue();
    },

    wait(callback, delay) {
      const end = now() + wholeDelay(delay);
      return hostWait(() => (reach(end), callback()), wholeDelay(delay), functionsUntil(end));
    },
  };
}
