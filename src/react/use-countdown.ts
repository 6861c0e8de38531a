import {
  useEffect,
  useImperativeHandle,
  useInsertionEffect,
  useMemo,
  useReducer,
  useRef,
  useState,
  useSyncExternalStore,
} from 'react';
import type { CountdownDuration, DateInput } from '../index.js';
import { CALLER, readPlan, type UseCountdownOptions } from './countdown-plan.js';
import { CountdownStore, UNKNOWN, type CountdownView } from './countdown-store.js';
import { useControls } from './use-controls.js';
import { useMovingEndWarning } from './use-moving-end-warning.js';
import { toOptions } from './use-stable-options.js';
import { useSteady } from './use-steady.js';

/** What `useCountdown` returns. The functions are the same in every render. */
export interface UseCountdownResult extends CountdownView {
  /** Starts an idle countdown, or resumes a paused one. */
  readonly start: () => void;
  /** Makes the countdown idle. A duration goes back to its full length. */
  readonly stop: () => void;
  /** Pauses the countdown, and keeps the time that is left. */
  readonly pause: () => void;
  /** Continues after `pause()`. */
  readonly resume: () => void;
  /** Runs a duration again from its full length. With a date, it is the same as `start()`. */
  readonly restart: () => void;
}

/**
 * Renders again before the browser paints, if the component is out of date when it appears. An
 * `<Activity>` can show a component without rendering it.
 */
function useFreshAppearance(isOutOfDate: () => boolean): void {
  const [, render] = useReducer((count: number) => count + 1, 0);
  // This runs with the layout effects, but does not make React 18 print a warning on a server.
  useImperativeHandle(useRef<unknown>(null), () => isOutOfDate() && render(), []);
}

/**
 * Counts down to a date, or for a duration, and renders the component again at each step. Pass
 * `null` while the date is not known. On a server and during hydration, `remaining` is `undefined`.
 *
 * A different date or duration starts a new countdown. Other options change the running one.
 *
 * @example
 * const { remaining } = useCountdown(auction.endsAt);
 * const { remaining, pause, resume, restart } = useCountdown({ duration: 25 * 60_000 });
 */
export function useCountdown(
  end: DateInput | CountdownDuration | null,
  options: UseCountdownOptions = {},
): UseCountdownResult {
  const given = toOptions(CALLER, options);
  const serverClock = useSteady(CALLER, 'serverClock', given.serverClock);
  const plan = readPlan(end, { ...given, serverClock });
  useMovingEndWarning(plan);

  const [store] = useState(() => new CountdownStore());
  const controls = useControls(store, plan);
  const view = useSyncExternalStore(store.subscribe, store.snapshotsFor(plan), () => UNKNOWN);
  // This comes before every other effect, so a control in one of those finds the new countdown.
  useInsertionEffect(() => store.commit(plan, view));
  useEffect(() => store.connect());
  useFreshAppearance(() => store.isOutOfDate(view));

  const { remaining, state } = view;
  return useMemo(() => ({ remaining, state, ...controls }), [remaining, state, controls]);
}
