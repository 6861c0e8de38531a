import { useEffect } from 'react';
import { check, checkFunction } from '../arguments.js';
import { clearTimeout, setTimeout } from '../index.js';
import { aDelayOrNull } from './delay-rule.js';
import { useLatest } from './use-latest.js';

/**
 * Calls `callback` once, `delay` milliseconds after the component mounts, even in a background tab.
 * A different `delay` starts the wait again, even after the timeout has fired, and `null` cancels
 * it. A new `callback` is used without restarting the wait.
 *
 * @example
 * useTimeout(() => setToast(null), toast ? 5000 : null);
 */
export function useTimeout(callback: () => unknown, delay: number | null): void {
  checkFunction('useTimeout', 'callback', callback);
  check('useTimeout', 'delay', delay, aDelayOrNull);
  const latest = useLatest({ callback, delay });

  useEffect(() => {
    if (delay === null) return;
    // The timer can fire between the commit of another delay and this effect's cleanup.
    const id = setTimeout(() => latest.current.delay === delay && latest.current.callback(), delay);
    return () => clearTimeout(id);
  }, [delay, latest]);
}
