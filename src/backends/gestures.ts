/**
 * WebKit allows a page to copy, open a popup or play sound only while it handles a user's gesture,
 * such as a click. For one second it passes that permission on to the native timers and window
 * messages that the handler starts, but not to a worker's messages. So a timer that may have been
 * set during a gesture gets an escort, and its callback runs in the escort's task:
 *
 *     gesture ──native timer──▶ message ──▶ message … ──▶ callback
 *                               (until the timer is due, and is the first in the queue)
 *
 * The last steps are messages, so that a chain of timers is neither clamped nor throttled. The worker
 * still reports the deadline. If the escort has not come a few tasks later, the timer runs without it.
 */
import { markedTurn, markTurn } from '../host/turn.js';
import { outsideZones } from '../host/zone.js';
import { privateWindowMessage } from '../tasks/messages.js';
import type { BackendClock, Timer } from './backend.js';
import type { Broker } from './broker.js';

/** How long WebKit passes a gesture on. The rule is in its DOMTimer.cpp. */
const GESTURE_LIFE = 1000;
/** A native timer that is overdue fires before the next task, unless it is throttled or cleared. */
const MOST_WAITS = 8;
/** A nested native timer waits at least 4 ms, and the clock can be 1 ms behind. */
const CLAMP = 5;
/**
 * An escort retries with a new message when the first timer in the queue does not share its gesture.
 * With many timers due at once, that would take a message for each pair of them. So after this many
 * retries in `RETRY_PERIOD` ms, any escort runs the first timer.
 */
const MOST_RETRIES = 1000;
const RETRY_PERIOD = 100;

/** Timers with the same gesture can use each other's escorts. */
interface Gesture {
  readonly expiresAt: number;
}

interface Escort {
  timer: Timer;
  deadline: number;
  readonly gesture: Gesture;
  /** Until this time, its native timer may just be clamped. */
  clampedUntil: number;
  /** How many tasks the timer has been kept waiting for since then. */
  waits: number;
  cancel?: () => void;
}

export interface Gestures {
  /** Gives a timer an escort if the caller may have a gesture, and ends any that it had before. */
  escort(timer: Timer, deadline: number): void;
  dismiss(timer: Timer): void;
  /** Call this before running a timer. It returns false if the timer must wait for its escort. */
  admit(timer: Timer): boolean;
  /** Counts one more task for which a due timer has waited. */
  countWait(timer: Timer): void;
}

/** No API tells whether a script has the permission, so this errs on the side of yes. */
function mayHaveGesture(): boolean {
  // Opening a popup uses up the activation, but the handler keeps its permission.
  return navigator.userActivation?.isActive !== false || globalThis.event instanceof UIEvent;
}

/** `run` runs the broker's first timer, if `admit` allows it. */
export function createGestures(
  { now, wait }: Pick<BackendClock, 'now' | 'wait'>,
  broker: Pick<Broker, 'release' | 'firstDue'>,
  run: () => void,
): Gestures {
  const escorts = new Map<Timer, Escort>();
  /** The latest script that set a timer, and the latest event in which a callback ran. */
  let script: { turn: object; gesture?: Gesture } | undefined;
  let callback: { event?: Event; gesture?: Gesture } | undefined;
  let arrived: Gesture | undefined;
  let retries = { count: 0, until: 0 };

  /** A callback and its microtasks have their escort's gesture, or none. So a chain's comes to an end. */
  function currentGesture(): Gesture | undefined {
    // An event has a phase only while it is being dispatched.
    if (callback?.event?.eventPhase) return callback.gesture;
    const turn = markTurn();
    if (script?.turn !== turn) {
      script = {
        turn,
        gesture: mayHaveGesture() ? { expiresAt: now() + GESTURE_LIFE } : undefined,
      };
    }
    return script.gesture;
  }

  function dismiss(timer: Timer): void {
    escorts.get(timer)?.cancel?.();
    escorts.delete(timer);
  }

  function waitNatively(escort: Escort, delay: number, next: () => void): void {
    escort.clampedUntil = now() + CLAMP;
    escort.cancel = wait(next, delay);
  }

  /** Each escort has a message of its own, because a shared one may have been sent with no gesture. */
  function step(escort: Escort): void {
    const onLane = (): void => arrive(escort);
    const send = privateWindowMessage({ onLane });
    if (send) send();
    else waitNatively(escort, 0, onLane);
  }

  function takeRetry(): boolean {
    if (now() > retries.until) retries = { count: 0, until: now() + RETRY_PERIOD };
    retries.count++;
    return retries.count <= MOST_RETRIES;
  }

  function arrive(escort: Escort): void {
    const { timer, deadline, gesture } = escort;
    if (escorts.get(timer) !== escort) return;
    broker.release(deadline);
    const first = markedTurn() ? undefined : broker.firstDue();
    const other = first && escorts.get(first);
    // With no retry left, being on time matters more than having the right gesture.
    const mayRunFirst = first && (other?.gesture === gesture || !takeRetry());
    if (mayRunFirst && other) {
      escorts.set(timer, Object.assign(other, { timer, deadline, waits: 0 }));
      escorts.delete(first);
      arrived = gesture;
    } else if (now() < gesture.expiresAt) {
      outsideZones(() => step(escort));
      if (!mayRunFirst) return;
    } else {
      escorts.delete(timer);
    }
    run();
  }

  return {
    dismiss,

    escort(timer, deadline) {
      dismiss(timer);
      const gesture = currentGesture();
      if (!gesture || deadline > gesture.expiresAt) return;
      const escort: Escort = { timer, deadline, gesture, clampedUntil: 0, waits: 0 };
      escorts.set(timer, escort);
      // The clock is up to 1 ms behind, and the native timer must not come after the deadline.
      const delay = Math.floor(deadline - now()) - 1;
      if (delay > 0) waitNatively(escort, delay, () => step(escort));
      else outsideZones(() => step(escort));
    },

    admit(timer) {
      const isFree = !escorts.has(timer);
      if (isFree) callback = { event: globalThis.event, gesture: arrived };
      arrived = undefined;
      return isFree;
    },

    countWait(timer) {
      const escort = escorts.get(timer);
      if (!escort || now() < escort.clampedUntil) return;
      escort.waits++;
      if (escort.waits > MOST_WAITS) dismiss(timer);
    },
  };
}
