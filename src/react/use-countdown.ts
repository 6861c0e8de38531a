import { useMemo, useSyncExternalStore } from 'react';
import { aBoolean, aFunction, aSpan, check, checkOptions, type Callback } from '../arguments.js';
import { toTime } from '../dates.js';
import {
  countdown,
  type CountdownDuration,
  type CountdownOptions,
  type CountdownTick,
  type DateInput,
  type ServerClock,
} from '../index.js';
import { isDuration } from '../timers/handles/countdown.js';
import {
  createCountdownStore,
  type CountdownStore,
  type CountdownView,
} from './countdown-store.js';
import { useLatest } from './use-latest.js';
import { useStableOptions } from './use-stable-options.js';

/** The options of `useCountdown` are those of `countdown`, and `onFinish`. */
export interface UseCountdownOptions extends CountdownOptions {
  /** Counts down on this server's time. Create the clock outside the component. */
  serverClock?: ServerClock;
  /** Called when the countdown reaches 0, and also if its date has passed when it starts. */
  onFinish?: Callback;
}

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

const UNKNOWN: CountdownView = { remaining: undefined, state: 'idle' };

const WITHOUT_DATE: CountdownStore = {
  subscribe: () => () => undefined,
  getSnapshot: () => UNKNOWN,
  control: () => undefined,
};

/** Reduces the first argument to numbers, which React can compare from one render to the next. */
function readEnd(end: DateInput | CountdownDuration | null): { date?: number; duration?: number } {
  if (end === null) return {};
  if (!isDuration(end)) return { date: toTime('useCountdown', 'date', end) };
  check('useCountdown', 'duration', end.duration, aSpan);
  checkOptions('useCountdown', end, { duration: aSpan }, 'date');
  return end;
}

/**
 * Counts down to a date, or for a duration, and renders the component again at each step. Pass
 * `null` while the date is not known. On a server and during hydration, `remaining` is `undefined`.
 *
 * @example
 * const { remaining } = useCountdown(auction.endsAt);
 * const { remaining, pause, resume, restart } = useCountdown({ duration: 25 * 60_000 });
 */
export function useCountdown(
  end: DateInput | CountdownDuration | null,
  options: UseCountdownOptions = {},
): UseCountdownResult {
  const { date, duration } = readEnd(end);
  const stableOptions = useStableOptions('useCountdown', options);

  const store = useMemo(() => {
    const { onFinish, autostart = true, serverClock, ...others } = stableOptions;
    checkOptions(
      'useCountdown',
      { onFinish, autostart },
      { onFinish: aFunction, autostart: aBoolean },
    );
    const target = duration === undefined ? date : { duration };
    if (target === undefined) return WITHOUT_DATE;
    const onTick = ({ remaining }: CountdownTick): unknown => remaining === 0 && onFinish?.();
    const create = () => countdown(onTick, target, { ...others, serverClock, autostart: false });
    return createCountdownStore(create, autostart);
  }, [date, duration, stableOptions]);

  const view = useSyncExternalStore(store.subscribe, store.getSnapshot, () => UNKNOWN);
  const latest = useLatest(store);
  const controls = useMemo(
    () => ({
      start: () => latest.current.control((handle) => handle.start()),
      stop: () => latest.current.control((handle) => handle.stop()),
      pause: () => latest.current.control((handle) => handle.pause()),
      resume: () => latest.current.control((handle) => handle.resume()),
      restart: () => latest.current.control((handle) => handle.restart()),
    }),
    [latest],
  );
  return useMemo(() => ({ ...view, ...controls }), [view, controls]);
}
