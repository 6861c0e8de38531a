import type { Rank } from '../common/heap.js';
import { isBrowser } from '../host/platform.js';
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
  // Firefox would deliver an immediate inside a synchronous request of the callback.
  const needsMark = isBrowser();
  /** An earlier reading of the clock, which spares a burst of due timeouts one for each. */
  let knownTime = -Infinity;

  function wake(timer: Timer, setAt: number, turn: object): void {
    timer.hostTimer = undefined;
    // All is in order before the call, so that a throw can go straight to the host.
    if (!timer.period && timer.deadline <= knownTime) onFinish(timer);
    else if (!settle(timer, setAt, turn)) return;
    if (needsMark) markTurn();
    const { callback } = timer;
    callback();
  }

  /** Finishes or re-arms a timer whose host timer has fired. Tells whether it is due. */
  function settle(timer: Timer, setAt: number, turn: object): boolean {
    const truerClock = clock.reconcile?.(setAt, timer.deadline - setAt, turn);
    if (truerClock) timer.backend = createHostBackend(truerClock, onFinish);
    const { backend } = timer;
    const now = backend.now();
    if (backend.keepsContext) knownTime = now;
    const isDue = now >= timer.deadline;
    if (isDue && !timer.period) onFinish(timer);
    else backend.arm(timer, isDue ? deadlineAfterTick(timer, now) : timer.deadline, now);
    return isDue;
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
