import type { Callback } from '../../arguments.js';
import type { SharedOptions } from '../membership/member.js';

/** The state of an `idleTimeout`. It is `'warning'` during the last `warnBefore` milliseconds. */
export type IdleState = 'active' | 'warning' | 'expired';

/** The options of `idleTimeout`. */
export interface IdleTimeoutOptions extends SharedOptions {
  /**
   * How many milliseconds before the deadline the state becomes `'warning'`. It must be less than
   * the delay. By default there is no warning.
   */
  warnBefore?: number;
  /**
   * Receives the new state after each change. It receives `'expired'` again when an expired page
   * returns from the back/forward cache.
   */
  onChange?: Callback<[state: IdleState]>;
  /**
   * Is called in the tab where the user is active, at most about once a second. Use it to keep your
   * server's session alive. A call of `extend()` counts as activity.
   */
  onActivity?: Callback;
  /**
   * The names of the DOM events that count as activity. The default list covers keys, text input,
   * pointer moves and presses, the wheel and touches.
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

/** The handle that `idleTimeout` returns. You can pass its methods around without binding them. */
export interface IdleTimeout extends Disposable {
  /** The state that all tabs share. It is `'active'` until storage has answered. */
  readonly state: IdleState;
  /** The number of milliseconds until the deadline. It is 0 after the expiry or `clear()`. */
  readonly remaining: number;
  /** Calls `listener` now and with each new snapshot. Returns a function that unsubscribes. */
  readonly subscribe: (listener: (snapshot: IdleSnapshot) => void) => () => void;
  /** Returns the current snapshot, which is the same object until something changes. */
  readonly getSnapshot: () => IdleSnapshot;
  /** Counts as activity, also during the warning. It does nothing once the deadline has passed. */
  readonly extend: () => void;
  /** Makes every tab expire, as for a logout. The promise resolves when the change is stored. */
  readonly expire: () => Promise<void>;
  /** Makes every tab active again, as for a login. The promise resolves when the change is stored. */
  readonly restart: () => Promise<void>;
  /** Stops the timeout in this tab and removes its listeners. Other tabs continue. */
  readonly clear: () => void;
}
