import { useMemo, useSyncExternalStore } from 'react';
import type { IdleState, IdleTimeoutOptions } from '../shared.js';
import { createIdleStore } from './idle-store.js';
import { useLatest } from './use-latest.js';
import { useStableOptions } from './use-stable-options.js';

/** What `useIdleTimeout` returns. The functions are the same in every render. */
export interface UseIdleTimeoutResult {
  /** Whether the user is active, is being warned, or has been idle for too long. */
  readonly state: IdleState;
  /**
   * The milliseconds until the timeout expires. The value counts down only during the warning. It
   * is `undefined` on a server and during hydration.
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
 * component again when the state changes. The arguments are those of `idleTimeout`.
 *
 * @example
 * const { state, remaining, extend } = useIdleTimeout('session', 900_000, { warnBefore: 60_000 });
 */
export function useIdleTimeout(
  name: string,
  delay: number,
  options: IdleTimeoutOptions = {},
): UseIdleTimeoutResult {
  const stableOptions = useStableOptions(options);
  const store = useMemo(
    () => createIdleStore(name, delay, stableOptions),
    [name, delay, stableOptions],
  );
  const view = useSyncExternalStore<View>(store.subscribe, store.getSnapshot, () => ON_SERVER);
  const latest = useLatest(store);
  const controls = useMemo(
    () => ({
      extend: () => latest.current.control((idle) => idle.extend()),
      expire: () => latest.current.control((idle) => idle.expire()),
      restart: () => latest.current.control((idle) => idle.restart()),
    }),
    [latest],
  );
  return useMemo(() => ({ ...view, ...controls }), [view, controls]);
}
