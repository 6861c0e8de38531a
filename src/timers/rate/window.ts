import type { Service } from '../../service/service.js';
import type { Alarm } from '../alarms/alarm.js';
import { Timeout } from '../handles/timeout.js';

/** A span of time that can be opened again and again. */
export interface Window {
  open(): void;
  /** Leaves an open window as it is, and makes sure that it will end. */
  keepOpen(): void;
  close(): void;
  isOpen(): boolean;
  /** Whether the time is up, but the page has been too busy to run the timer. */
  isOverdue(): boolean;
  /** Whether the window was closed early, by `close`, the signal or `dispose()`. */
  isCut(): boolean;
  /** Whether the window is open on another clock than the caller's, as that of an earlier test. */
  isOnOtherClock(): boolean;
}

class WindowTimeout extends Timeout {
  declare readonly alarm: Alarm;
}

export function createWindow(
  service: Service,
  length: number,
  onEnd: () => void,
  signal?: AbortSignal,
): Window {
  let timeout: WindowTimeout | undefined;
  let spare: { cancel: () => void } | undefined;
  const isOpen = (): boolean => timeout?.state === 'running';

  function dropSpare(): void {
    spare?.cancel();
    spare = undefined;
  }

  function end(): void {
    // The spare is due too, so it is left to fire and do nothing.
    spare = undefined;
    onEnd();
  }

  function endBySpare(): void {
    timeout?.clear();
    timeout = undefined;
    end();
  }

  return {
    open() {
      dropSpare();
      if (isOpen()) return timeout?.reschedule();
      // A test's stub of `setTimeout` ends the window inside the constructor. It is not cut then.
      service.admit();
      timeout = undefined;
      timeout = new WindowTimeout(service, end, length, { signal });
    },

    // Where a test may have dropped the timer with no sign, a spare one runs beside it. Setting the
    // first one again would postpone it, because such a clock may not show how long it has waited.
    keepOpen() {
      if (!timeout?.alarm.timer.backend.mayLoseTimers) return;
      dropSpare();
      const onSpare = (): unknown => spare === own && isOpen() && endBySpare();
      const own = { cancel: service.backendFor().wait(onSpare, timeout.remaining) };
      spare = own;
    },

    close() {
      dropSpare();
      timeout?.clear();
    },
    isOpen,
    isOverdue: () => length > 0 && isOpen() && !timeout?.remaining,
    isCut: () => timeout?.state === 'cleared',
    isOnOtherClock: () => isOpen() && !!timeout?.alarm.isOnOtherClock(),
  };
}
