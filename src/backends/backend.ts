import type { HeapNode } from '../common/heap.js';
import { nextDeadline } from '../common/protocol.js';

/** What has made a timer, and needs to hear what becomes of it. */
export interface TimerOwner {
  /** It was cleared by its id, or ended with its service or its virtual clock. */
  onClear(): void;
  /** It has moved to a backend whose clock reads `shift` ms more. */
  onMove?(shift: number): void;
  /** It has a new host timer, for which the native function returned this. */
  onHostTimer?(hostTimer: unknown): void;
}

/** A row of the service's table. */
export interface Timer extends HeapNode {
  /** 0 for a timer that fires once. */
  period: number;
  callback: () => unknown;
  owner: TimerOwner | undefined;
  /** The backend that it waits on, and on whose clock its deadline is. */
  backend: Backend;
  isPending: boolean;
  /** The host backend's: what its clock needs to clear the host timer. */
  hostTimer: unknown;
  /** The broker's: a later deadline, which takes effect when `deadline` comes. */
  postponedTo: number | undefined;
  /** The broker's: whether `deadline` had already come when it was set. */
  wasArmedDue: boolean;
  isInOutbox: boolean;
  /** The broker's: whether the scheduler may be holding it. */
  isSent: boolean;
}

/** What a backend tells of its time. */
export interface BackendClock {
  now(): number;
  wallNow(): number;
  /** Whether the clock's own step can explain this much lateness. An exact clock leaves it out. */
  isClockNoise?(difference: number): boolean;
  /** Calls back when the wall clock jumps, until the returned function is called. */
  onWallJump?(listener: () => void): () => void;
  /** Sets a plain timer on this clock, which is in no table. Returns a function that cancels it. */
  wait(callback: () => void, delay: number): () => void;
  /**
   * Identifies the clock, or is `undefined` for real time. A time or a wait means something only on
   * the timeline where it began. A fake clock that is reset begins a new one.
   */
  readonly timeline?: object;
  /** Nothing slows its timers down, not even a long chain of zero delays. */
  readonly isUnthrottled?: boolean;
  /** A timer here carries the context in which it was armed, so it must be re-armed in that context. */
  readonly keepsContext?: boolean;
  /** Its time is a test's, which a timer never leaves, and which may run far in one call. */
  readonly isSimulated?: boolean;
  /** A test may drop its timers with no sign, as when Jasmine's clock is installed again. */
  readonly mayLoseTimers?: boolean;
  /** It is a test's virtual clock, to which real timers do not move. */
  readonly leavesRealTimers?: boolean;
}

/** What timers wait on: the worker, or host timers. It re-arms a timer that has a period. */
export interface Backend extends BackendClock {
  /**
   * Sets or moves the timer's deadline. `now` is the reading from which that was worked out.
   * `isRest` says that the wait is what is left of a delay, and not a delay that the user gave.
   */
  arm(timer: Timer, deadline: number, now: number, isRest?: boolean): void;
  /** Afterwards `timer.deadline` is the one that was last asked for. */
  disarm(timer: Timer): void;
}

/** Called just before the callback of a timer that fires once. */
export type OnFinish = (timer: Timer) => void;

/** The deadline after a tick that runs `now`. Ticks that a stall has passed over merge into it. */
export function deadlineAfterTick(timer: Timer, now: number): number {
  const lateness = now - timer.deadline;
  const isOnTime = lateness < timer.period || timer.backend.isClockNoise?.(lateness);
  return isOnTime ? timer.deadline + timer.period : nextDeadline(timer, now);
}
