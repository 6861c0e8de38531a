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

/**
 * What `useCountdown` returns. The functions are the same in every render.
 *
 * Call the functions in event handlers and effects. React may warn if you call one while rendering.
 *
 * If a handler both changes the date or duration and calls a function, the call applies to the new
 * countdown. Effects that React runs together count as one handler. There are two exceptions:
 *
 * - If the duration arrives in a later render, as with `useDeferredValue`, call the function in an
 *   effect that depends on the duration.
 * - In a transition or a form action, `pause()` and `stop()` apply only to the current countdown.
 *   An action can therefore pause, save, and then move on to the next question.
 */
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
 * A `Date` is compared by its value. A date in the past, or a duration of 0 or less, finishes
 * before your effects run. To keep `onFinish` from being called then, pass `null` or
 * `autostart: false`.
 *
 * In a hidden `<Activity>`, a paused countdown stays paused. A new duration does not start until
 * the component is shown, unless you call one of the returned functions.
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
