import { aBoolean, aFunction, checkOptions } from '../arguments.js';
import { toTime } from '../dates.js';
import type {
  Callback,
  CountdownDuration,
  CountdownOptions,
  DateInput,
  ServerClock,
} from '../index.js';
import { defaultService } from '../service/service.js';
import type { CountdownTick } from '../timers/handles/countdown-types.js';
import {
  checkDuration,
  COUNTDOWN_RULES,
  createCountdown,
  isDuration,
  type Countdown,
} from '../timers/handles/countdown.js';

export const CALLER = 'useCountdown';

/**
 * The options of `useCountdown` are those of `countdown`, and `onFinish`.
 *
 * They can change while the countdown runs:
 *
 * - A new `step`, `onFinish` or `onError` applies at once.
 * - If `autostart` becomes true, an idle countdown starts.
 * - A new `signal` replaces the old one. If the old one has already cleared the countdown, a new
 *   countdown starts.
 * - With a new `serverClock` or `clockOffset`, a date is read on the new clock, and the countdown
 *   runs again if that shows time left. A duration and a paused countdown keep the time that is
 *   left, which stands still until a new `serverClock` is ready.
 */
export interface UseCountdownOptions extends CountdownOptions {
  /** Counts down on this server's time. Create the clock outside the component. */
  serverClock?: ServerClock;
  /**
   * Called once each time the countdown reaches 0, even if that unmounts the component. It is also
   * called if the date has passed when the countdown starts.
   */
  onFinish?: Callback;
}

/** The arguments of one render. Without a date or a duration, there is no countdown. */
export interface Plan {
  readonly date?: number;
  readonly duration?: number;
  readonly options: UseCountdownOptions;
}

/** Reduces the first argument to numbers, which can be compared from one render to the next. */
export function readPlan(
  end: DateInput | CountdownDuration | null,
  options: UseCountdownOptions,
): Plan {
  const { onFinish, autostart } = options;
  checkOptions(CALLER, { onFinish, autostart }, { onFinish: aFunction, autostart: aBoolean });
  if (end === null) return { options };
  if (!isDuration(end)) return { date: toTime(CALLER, 'date', end), options };
  checkDuration(CALLER, end);
  return { duration: end.duration, options };
}

export function haveSameEnd(a: Plan, b: Plan): boolean {
  return a.date === b.date && a.duration === b.duration;
}

export function haveSameClock({ options: a }: Plan, { options: b }: Plan): boolean {
  return a.serverClock === b.serverClock && a.clockOffset === b.clockOffset;
}

/** Whether two plans differ in nothing but their callbacks. */
export function areEquivalent(a: Plan, b: Plan): boolean {
  const others = ['step', 'signal', 'autostart'] as const;
  const isSame = (name: (typeof others)[number]): boolean => a.options[name] === b.options[name];
  return haveSameEnd(a, b) && haveSameClock(a, b) && others.every(isSame);
}

/** Creates an idle, detached countdown. It knows nothing of the plan's signal and callbacks. */
export function createHandle(
  { date, duration, options }: Plan,
  onTick: (tick: CountdownTick) => void,
): Countdown | undefined {
  const end = duration === undefined ? date : { duration };
  if (end === undefined) return undefined;
  // The other options may still be loading while there is no end, and may be missing on a server.
  checkOptions(CALLER, options, { ...COUNTDOWN_RULES, onFinish: aFunction });
  const { step, clockOffset, serverClock } = options;
  const own = { step, clockOffset, serverClock, autostart: false };
  const handle = createCountdown(defaultService(), onTick, end, own, CALLER);
  handle.detach();
  return handle;
}
