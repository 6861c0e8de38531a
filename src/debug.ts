import type { Timer } from './backends/backend.js';
import { warnOfNativeClears } from './debug/native-clears.js';
import { describeTimer, type Origin, type PendingTimer } from './debug/pending-timer.js';
import { callerStack, linkAsyncStack } from './debug/stacks.js';
import { defaultService, type Service } from './service/service.js';
import { tracing, type Tracer } from './service/tracers.js';

export type { PendingTimer };

/** What `traceTimers` returns. You can pass its functions around without binding them. */
export interface TimerTrace {
  /**
   * Lists the timers and handles that were made during the trace and are still running or paused,
   * oldest first. It still works after `stop()`.
   *
   * An idle or finished handle returns to the list if you start it again. A timer that was left
   * behind on a fake clock stays in the list, although it will never fire.
   */
  readonly pending: () => PendingTimer[];
  /** Stops recording new timers and printing warnings. It does not cancel any timer. */
  readonly stop: () => void;
}

/**
 * Starts recording which timers are set, and by what code. During the trace, Chromium's debugger
 * shows that code in a callback's async stack, and you get a warning if a native clear function is
 * given an id from wakeful-timers. Tracing slows timers down, so use it only in development.
 *
 * @example
 * const trace = traceTimers();
 * openDialog().close();
 * console.table(trace.pending());
 * trace.stop();
 */
export function traceTimers(): TimerTrace {
  // The services know which timers are alive, so the trace keeps no finished timer in memory.
  const origins = new WeakMap<Timer, Origin>();
  const services = new Set<Service>();

  const tracer: Tracer = {
    onTimer(timer, service) {
      services.add(service);
      origins.set(timer, { stack: callerStack() });
      timer.callback = linkAsyncStack(timer.callback);
    },
    onHandle(timer, handle) {
      const origin = origins.get(timer);
      if (origin) origin.handle = handle;
    },
  };
  const slots = tracing();
  slots.tracers ??= new Set();
  slots.tracers.add(tracer);

  const stopWarning = warnOfNativeClears((id) => {
    const timer = [defaultService(), ...services].map((service) => service.find(id)).find(Boolean);
    return timer && { timer, stack: origins.get(timer)?.stack };
  });

  return {
    pending: () =>
      [...services]
        .flatMap((service) => service.everyTimer())
        .sort((a, b) => a.id - b.id)
        .flatMap((timer) => {
          const origin = origins.get(timer);
          return origin ? [describeTimer(timer, origin)] : [];
        }),
    stop() {
      slots.tracers?.delete(tracer);
      stopWarning();
    },
  };
}
