import { useEffect, useRef } from 'react';
import { check, checkFunction, checkOptions, mustBe } from '../arguments.js';
import { reportTo } from '../host/uncaught.js';
import { interval, type IntervalHandle, type IntervalOptions, type Tick } from '../index.js';
import { INTERVAL_RULES } from '../timers/handles/interval.js';
import { aDelayOrNull } from './delay-rule.js';
import { useLatest } from './use-latest.js';
import { toOptions, useStableOptions } from './use-stable-options.js';

/** The options of `useInterval` are those of `interval`, except for `autostart`. */
export type UseIntervalOptions = Omit<IntervalOptions, 'autostart'>;

/**
 * Calls `callback` every `delay` milliseconds while the component is mounted, even in a background
 * tab. Pass `null` as the delay to turn the interval off. A new `callback` or `delay` takes effect
 * without restarting the interval.
 *
 * A new delay does not repeat an `immediate` tick. The interval starts from the beginning after
 * `null`, and when an option other than `onError` gets another value. A delay of `undefined` or
 * `NaN` throws a `TypeError`.
 *
 * @example
 * useInterval(refresh, isLive ? 5000 : null, { mode: 'delay', immediate: true });
 */
export function useInterval(
  callback: (tick: Tick) => unknown,
  delay: number | null,
  options: UseIntervalOptions = {},
): void {
  checkFunction('useInterval', 'callback', callback);
  check('useInterval', 'delay', delay, aDelayOrNull);
  if (delay !== null && delay < 0)
    throw new RangeError(mustBe('useInterval', 'delay', '0 or more', delay));
  const given = toOptions('useInterval', options);
  const latest = useLatest({ callback, delay, given });
  // Adding or removing `onError` is no reason to start again.
  const stableOptions = useStableOptions({ ...given, onError: undefined });
  const running = useRef<IntervalHandle | undefined>(undefined);
  const isOn = delay !== null;

  // The handle outlives a change of delay. A new handle would repeat an `immediate` tick, and
  // could overlap an async callback that is still running.
  useEffect(() => {
    if (delay !== null) running.current?.setSchedule(delay);
  }, [delay]);

  useEffect(() => {
    const firstDelay = latest.current.delay;
    if (firstDelay === null) return;
    checkOptions('useInterval', latest.current.given, INTERVAL_RULES);
    // A tick can come between the commit that turns the interval off and this effect's cleanup.
    const onTick = (tick: Tick): unknown =>
      latest.current.delay !== null && latest.current.callback(tick);
    const onError = (error: unknown): void => reportTo(latest.current.given.onError, error);
    const handle = interval(onTick, firstDelay, { ...stableOptions, onError });
    running.current = handle;
    return () => {
      running.current = undefined;
      handle.clear();
    };
  }, [isOn, latest, stableOptions]);
}
