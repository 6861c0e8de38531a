import { useEffect, useMemo, useSyncExternalStore } from 'react';
import { check } from '../arguments.js';
import type { IdleState, IdleTimeoutOptions } from '../shared.js';
import { aDelayOrNull } from './delay-rule.js';
import { createIdleStore } from './idle-store.js';
import { useLatest } from './use-latest.js';
import { toOptions, useStableOptions } from './use-stable-options.js';
import { useSteady } from './use-steady.js';

/** What `useIdleTimeout` returns. The functions are the same in every render. */
export interface UseIdleTimeoutResult {
  /** Whether the user is active, is being warned, or has been idle for too long. */
  readonly state: IdleState;
  /**
   * The milliseconds until the timeout expires. The value counts down only during the warning. It
   * is `undefined` on a server, during hydration, and while the delay is `null`.
   */
  readonly remaining: number | undefined;
  /** Moves the deadline to a full delay from now, as a "Stay signed in" button does. */
  readonly extend: () => void;
  /** Expires the timeout in every tab, as a "Log out" button does. */
  readonly expire: () => Promise<void>;
  /** Makes every tab active again, even after an expiry. Call it when the user logs in. */
  readonly restart: () => Promise<void>;
}

type View = Pick<UseIdleTimeoutResult, 'state' | 'remaining'>;

const ON_SERVER: View = { state: 'active', remaining: undefined };

/**
 * Tracks the user's inactivity across all tabs while the component is mounted, and renders the
 * component again when the state changes. The arguments are those of `idleTimeout`, and they can
 * change. Pass `null` as the delay while it is unknown, or to turn the timeout off in this tab.
 *
 * While the delay is `null`, the state is `'active'` unless it was `'expired'`. `expire()` and
 * `restart()` still work. If no tab has given a delay yet, `restart()` sets the deadline 15 minutes
 * ahead until one does.
 *
 * The stored deadline applies again when the delay is a number. If the user was active in this tab
 * before that deadline, and no other tab has expired, the delay then counts from their last
 * activity. A reload loses that activity.
 *
 * @example
 * const { state, remaining, extend } = useIdleTimeout('session', 900_000, { warnBefore: 60_000 });
 */
export function useIdleTimeout(
  name: string,
  delay: number | null,
  options: IdleTimeoutOptions = {},
): UseIdleTimeoutResult {
  check('useIdleTimeout', 'delay', delay, aDelayOrNull);
  const checked = toOptions('useIdleTimeout', options);
  const signal = useSteady('useIdleTimeout', 'signal', checked.signal);
  const stableOptions = useStableOptions({ ...checked, signal });
  const given = useMemo(() => ({ delay, options: stableOptions }), [delay, stableOptions]);
  const latestGiven = useLatest(given);
  // An aborted signal ends a handle for good, so another signal needs another store.
  const store = useMemo(() => createIdleStore(name, latestGiven), [name, signal]);
  useEffect(store.adjust, [store, given]);
  const view = useSyncExternalStore<View | undefined>(
    store.subscribe,
    store.getSnapshot,
    () => ON_SERVER,
  );
  const latest = useLatest(store);
  const controls = useMemo(
    () => ({
      extend: () => latest.current.control((idle) => idle.extend()),
      expire: () => latest.current.control((idle) => idle.expire()),
      restart: () => latest.current.control((idle) => idle.restart()),
    }),
    [latest],
  );
  const isWarning = view?.state === 'warning' && delay !== null;
  const state = isWarning || view?.state === 'expired' ? view.state : 'active';
  // The store takes a new delay in an effect, but the full delay is known in this render already.
  const remaining =
    state === 'active' && view !== ON_SERVER ? (delay ?? undefined) : view?.remaining;
  return useMemo(() => ({ state, remaining, ...controls }), [state, remaining, controls]);
}
