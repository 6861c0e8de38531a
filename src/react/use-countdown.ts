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
import type { Call } from './recent-calls.js';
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
  // React runs a reducer in the same render as the other updates of the handler that dispatched.
  // Its state seldom changes, so a control that has no effect causes no commit.
  const [, dispatch] = useReducer((commits: number, call: Call | 'overtake') => {
    if (call === 'overtake') store.calls.dropHalts();
    else store.include(call, plan);
    return store.isHeldBack ? commits + 1 : commits;
  }, 0);
  const view = useSyncExternalStore(store.subscribe, store.snapshotsFor(plan), () => UNKNOWN);
  // This comes before every other effect, so a control in one of those finds the new countdown.
  useInsertionEffect(() => store.commit(plan, view));
  useEffect(() => {
    store.connect();
    // This update is rendered after those of an ordinary handler, and before those of a transition.
    if (store.calls.hasWaitingHalt) dispatch('overtake');
  });
  useFreshAppearance(() => store.isOutOfDate(view));

  const controls = useMemo(() => {
    const control = (name: Call['name']) => (): void => {
      const call = { name };
      store.control(call);
      dispatch(call);
    };
    return {
      start: control('start'),
      stop: control('stop'),
      pause: control('pause'),
      resume: control('resume'),
      restart: control('restart'),
    };
  }, [store]);
  const { remaining, state } = view;
  return useMemo(() => ({ remaining, state, ...controls }), [remaining, state, controls]);
}
