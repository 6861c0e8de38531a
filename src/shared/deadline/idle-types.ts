import type { Callback } from '../../arguments.js';
import type { SharedOptions } from '../membership/member.js';

/** The state of an `idleTimeout`. It is `'warning'` during the last `warnBefore` milliseconds. */
export type IdleState = 'active' | 'warning' | 'expired';

/** The options of `idleTimeout`. */
export interface IdleTimeoutOptions extends SharedOptions {
  /**
   * How many milliseconds before the deadline the state becomes `'warning'`. It must be less than
   * the delay. By default there is no warning.
   *
   * Each tab keeps its own value. If another tab shortens the delay, a warning that would take more
   * than half of the new delay is shortened too.
   */
  warnBefore?: number;
  /**
   * Receives the new state after each change. It receives `'expired'` again when an expired page
   * returns from the back/forward cache.
   *
   * A tab that was frozen through both an `expire()` and the next login receives `'expired'` and
   * then `'active'`. One that was frozen through an ordinary expiry and the next login goes
   * straight to the current state.
   */
  onChange?: Callback<[state: IdleState]>;
  /**
   * Is called in the tab where the user is active, at most about once a second. Use it to keep your
   * server's session alive. A call of `extend()` counts as activity.
   *
   * It is not called for input during the warning or after the expiry.
   */
  onActivity?: Callback;
  /**
   * The names of the DOM events that count as activity. The default list covers keys, text input,
   * pointer moves and presses, the wheel and touches.
   *
   * The events count even if a handler stops their propagation, and also in same-origin iframes
   * that are added later. With an empty list, only `extend()` counts.
   */
  events?: readonly string[];
}

/** The state of an `idleTimeout` as an immutable value, for rendering. */
export interface IdleSnapshot {
  /** Whether the user is active, is being warned, or has been inactive for too long. */
  readonly state: IdleState;
  /**
   * During the warning, this is the time left in milliseconds, rounded up to a whole second. It is
   * the full delay while the user is active, and 0 after the expiry.
   */
  readonly remaining: number;
}

/**
 * The handle that `idleTimeout` returns. You can pass its methods around without binding them.
 *
 * `state` changes a moment after a call of `extend()`, `expire()` or `restart()`, because storage
 * answers asynchronously.
 */
export interface IdleTimeout extends Disposable {
  /** The state that all tabs share. It is `'active'` until storage has answered. */
  readonly state: IdleState;
  /** The number of milliseconds until the deadline. It is 0 after the expiry or `clear()`. */
  readonly remaining: number;
  /** Calls `listener` now and with each new snapshot. Returns a function that unsubscribes. */
  readonly subscribe: (listener: (snapshot: IdleSnapshot) => void) => () => void;
  /** Returns the current snapshot, which is the same object until something changes. */
  readonly getSnapshot: () => IdleSnapshot;
  /**
   * Counts as activity, also during the warning. It does nothing once the deadline has passed.
   *
   * It is cheap to call. Activity is stored at most about once a second, or more often if `delay -
   * warnBefore` is under four seconds. In a visible tab it sends no message to the worker.
   */
  readonly extend: () => void;
  /**
   * Makes every tab expire, as for a logout. The promise resolves when the change is stored.
   *
   * If you navigate without waiting, the other running tabs still expire, and they store the
   * change. If storage fails, the promise resolves too, but only the running tabs learn of the
   * change.
   */
  readonly expire: () => Promise<void>;
  /**
   * Makes every tab active again, as for a login. The promise resolves when the change is stored.
   *
   * If storage fails, the promise resolves too. If storage is full, the stored deadline is deleted,
   * so that the next page does not find an old expiry.
   */
  readonly restart: () => Promise<void>;
  /** Stops the timeout in this tab and removes its listeners. Other tabs continue. */
  readonly clear: () => void;
}
