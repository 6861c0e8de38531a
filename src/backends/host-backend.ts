import type { Rank } from '../common/heap.js';
import { markTurn } from '../host/turn.js';
import {
  deadlineAfterTick,
  type Backend,
  type BackendClock,
  type OnFinish,
  type Timer,
} from './backend.js';

/** A clock with timers of its own: the host's, a fake clock's, or a user's `Clock`. */
export interface HostClock extends BackendClock {
  /** Sets a host timer. It may end before `delay`; the backend then sets another. */
  set(wake: () => void, delay: number, rank: Rank): unknown;
  clear(hostTimer: unknown): void;
  /**
   * Told that a host timer which was set at `setAt`, in that turn, has fired. Gives another clock
   * if this one's reading does not follow its timers.
   */
  reconcile?(setAt: number, delay: number, turn: object): HostClock | undefined;
}

/**
 * Gives each timer a host timer of its own, so that it keeps the request, zone or fake clock under
 * which it was set. Intervals and long delays re-arm from inside it, and so stay in that context.
 */
export function createHostBackend(clock: HostClock, onFinish: OnFinish): Backend {
  function wake(timer: Timer, setAt: number, turn: object): void {
    timer.hostTimer = undefined;
    const truerClock = clock.reconcile?.(setAt, timer.deadline - setAt, turn);
    if (truerClock) timer.backend = createHostBackend(truerClock, onFinish);

    const { backend, callback } = timer;
    const now = backend.now();
    if (now < timer.deadline) return backend.arm(timer, timer.deadline, now);
    // All is in order before the call, so that a throw can go straight to the host.
    if (timer.period) backend.arm(timer, deadlineAfterTick(timer, now), now);
    else onFinish(timer);
    markTurn();
    callback();
  }

  function disarm(timer: Timer): void {
    if (timer.hostTimer !== undefined) clock.clear(timer.hostTimer);
    timer.hostTimer = undefined;
  }

  function arm(timer: Timer, deadline: number, now: number): void {
    disarm(timer);
    timer.deadline = deadline;
    const turn = markTurn();
    timer.hostTimer = clock.set(() => wake(timer, now, turn), deadline - now, timer);
    timer.owner?.onHostTimer?.(timer.hostTimer);
  }

  return { ...clock, arm, disarm };
}
