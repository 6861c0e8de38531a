import { wholeDelay } from '../host/timers.js';
import {
  deadlineAfterTick,
  type Backend,
  type BackendClock,
  type OnFinish,
  type Timer,
} from './backend.js';

/** Says that the host timer of `this` has fired. A host interval fires again in `repeatsIn` ms. */
export type Wake = (this: Timer, repeatsIn?: number) => void;

/** A clock with timers of its own: Node's, a browser's, a fake clock's, or a user's `Clock`. */
export interface HostClock extends BackendClock {
  /**
   * Sets a host timer for the timer's deadline, and puts it in `timer.hostTimer`. If it ends too
   * soon, the backend sets another. `now` and `isRest` are as for `Backend.arm`.
   */
  set(timer: Timer, now: number, wake: Wake, isRest?: boolean): void;
  clear(hostTimer: unknown): void;
}

/**
 * Gives each timer a host timer of its own, so that it keeps the request, zone or fake clock under
 * which it was set. Intervals and long delays re-arm from inside it, and so stay in that context.
 */
export function createHostBackend(clock: HostClock, onFinish: OnFinish): Backend {
  const wake: Wake = function (repeatsIn) {
    if (!repeatsIn) this.hostTimer = undefined;
    const { backend, deadline, callback } = this;
    const now = backend.now();
    // Fake clocks drop the fraction of a delay, and a test expects the same of our timers.
    const isEarly = backend.isSimulated ? now <= deadline - 1 : now < deadline;
    if (isEarly) return backend.arm(this, deadline, now, true);
    // All is in order before the call, so that a throw can go straight to the host.
    if (this.period) {
      repeat(this, now, repeatsIn);
    } else {
      disarm(this);
      onFinish(this);
    }
    callback();
  };

  /** A real host interval drifts, so it is set anew for each tick. A fake one is left to run. */
  function repeat(timer: Timer, now: number, repeatsIn?: number): void {
    const next = deadlineAfterTick(timer, now);
    if (timer.backend.isSimulated && repeatsIn === wholeDelay(next - now)) timer.deadline = next;
    else timer.backend.arm(timer, next, now, true);
  }

  function disarm(timer: Timer): void {
    if (timer.hostTimer !== undefined) clock.clear(timer.hostTimer);
    timer.hostTimer = undefined;
  }

  function arm(timer: Timer, deadline: number, now: number, isRest?: boolean): void {
    disarm(timer);
    timer.deadline = deadline;
    clock.set(timer, now, wake, isRest);
  }

  return { ...clock, arm, disarm };
}
