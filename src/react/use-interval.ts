import { useEffect, useRef } from 'react';
import { check, checkFunction } from '../arguments.js';
import { interval, type IntervalHandle, type IntervalOptions, type Tick } from '../index.js';
import { aDelayOrNull } from './delay-rule.js';
import { useLatest } from './use-latest.js';
import { useStableOptions } from './use-stable-options.js';

/** The options of `useInterval` are those of `interval`, except for `autostart`. */
export type UseIntervalOptions = Omit<IntervalOptions, 'autostart'>;

/**
 * Calls `callback` every `delay` milliseconds while the component is mounted, even in a background
 * tab. Pass `null` as the delay to turn the interval off. A new `callback` or `delay` takes effect
 * without restarting the interval.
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
  const latest = useLatest({ callback, delay });
  const stableOptions = useStableOptions('useInterval', options);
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
    const handle = interval((tick) => latest.current.callback(tick), firstDelay, stableOptions);
    running.current = handle;
    return () => {
      running.current = undefined;
      handle.clear();
    };
  }, [isOn, latest, stableOptions]);
}
