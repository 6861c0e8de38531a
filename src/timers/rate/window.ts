import { listenForAbort, stopListeningForAbort } from '../../host/abort.js';
import type { Service } from '../../service/service.js';
import { tracing } from '../../service/tracers.js';
import { Alarm } from '../alarms/alarm.js';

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

/** Each opening has an alarm of its own, so that `wrapCallback` and a trace see its caller. */
function createAlarm(service: Service, onRing: () => void, onClear: () => void): Alarm {
  const alarm = new Alarm(service, onRing, onClear);
  // A trace lists a timer with a handle as a `timeout`.
  tracing().tracers?.forEach((tracer) =>
    tracer.onHandle(alarm.timer, {
      get remaining(): number {
        return alarm.remaining();
      },
    }),
  );
  return alarm;
}

export function createWindow(
  service: Service,
  length: number,
  onEnd: () => void,
  signal?: AbortSignal,
): Window {
  /** The window is open for as long as it has an alarm. */
  let alarm: Alarm | undefined;
  let spare: { cancel: () => void } | undefined;
  let isCut = false;

  function dropSpare(): void {
    spare?.cancel();
    spare = undefined;
  }

  function dropAlarm(): void {
    alarm?.cancel();
    alarm = undefined;
    stopListeningForAbort(signal, close);
  }

  function close(): void {
    dropSpare();
    dropAlarm();
    isCut = true;
  }

  function end(): void {
    // The spare is due too, so it is left to fire and do nothing.
    spare = undefined;
    dropAlarm();
    onEnd();
  }

  return {
    open() {
      if (signal?.aborted) return close();
      dropSpare();
      if (!alarm) {
        service.admit();
        alarm = createAlarm(service, end, close);
        isCut = false;
        listenForAbort(signal, close);
      }
      const now = alarm.rebind();
      alarm.set(now + length, now);
    },

    // Where a test may have dropped the timer with no sign, a spare one runs beside it. Setting the
    // first one again would postpone it, because such a clock may not show how long it has waited.
    keepOpen() {
      if (!alarm?.timer.backend.mayLoseTimers) return;
      dropSpare();
      const onSpare = (): unknown => spare === own && end();
      const own = { cancel: service.backendFor().wait(onSpare, alarm.remaining()) };
      spare = own;
    },

    close,
    isOpen: () => !!alarm,
    isOverdue: () => length > 0 && alarm?.remaining() === 0,
    isCut: () => isCut,
    isOnOtherClock: () => !!alarm?.isOnOtherClock(),
  };
}
