import type { Timer } from '../backends/backend.js';
import type { Alarm } from '../timers/alarms/alarm.js';
import type { Countdown } from '../timers/handles/countdown.js';
import type { Interval } from '../timers/handles/interval.js';
import type { Timeout } from '../timers/handles/timeout.js';

/** One row of `trace.pending()`. */
export interface PendingTimer {
  /**
   * The function that made the timer. Other functions are built on these: for example, a `sleep`
   * is listed as `'setTimeout'`, and a waiting `debounce` as `'timeout'`.
   *
   * `withTimeout`, `setTimeoutAt`, a running `batch`, a `serverClock` and the shared timers are
   * also listed as `'setTimeout'`, and a waiting `throttle` as `'timeout'`.
   */
  readonly kind: 'setTimeout' | 'setInterval' | 'timeout' | 'interval' | 'countdown';
  /** Whether the timer is running or paused. Only a handle can be paused. */
  readonly state: 'running' | 'paused';
  /**
   * The milliseconds until the timer next fires, or until a countdown ends, rounded up.
   *
   * It is `Infinity` if the time is not known, as for a running `batch`. It is 0 for an interval
   * that is waiting for its async callback.
   */
  readonly remaining: number;
  /** The milliseconds between ticks. It is `undefined` unless the timer repeats at a fixed period. */
  readonly period: number | undefined;
  /**
   * The call stack at the moment when the timer was made, one frame to a line.
   *
   * It usually starts at your own call. For `debounce`, and for the replaced globals in WebKit, a
   * few frames of this package come first.
   */
  readonly stack: string;
}

/** What a trace has recorded about a timer. */
export interface Origin {
  readonly stack: string;
  handle?: object;
}

type Details = Omit<PendingTimer, 'stack'>;

// A handle may come from the package's other module format, so `instanceof` cannot tell its class.
// The brackets read private fields, which spares the handles a getter that only a trace would use.
function describeHandle(handle: Timeout | Interval | Countdown): Details {
  const state = handle.state === 'paused' ? 'paused' : 'running';
  // A countdown has no value while it waits for its server clock.
  const remaining = handle.remaining ?? Infinity;
  if ('setDate' in handle) return { kind: 'countdown', state, remaining, period: handle['step'] };
  if (!('setSchedule' in handle)) return { kind: 'timeout', state, remaining, period: undefined };
  const schedule = handle['pacer']['schedule'];
  const period = typeof schedule === 'number' ? schedule : undefined;
  return { kind: 'interval', state, remaining, period };
}

function describePlainTimer({ owner, period, deadline, postponedTo, backend }: Timer): Details {
  // The timer behind a date may wake before that date, only to read the clock.
  const remaining =
    (owner as Partial<Alarm> | undefined)?.remaining?.() ??
    (postponedTo ?? deadline) - backend.now();
  const kind = period ? 'setInterval' : 'setTimeout';
  return { kind, state: 'running', remaining, period: period || undefined };
}

export function describeTimer(timer: Timer, { handle, stack }: Origin): PendingTimer {
  const details = handle ? describeHandle(handle as Timeout) : describePlainTimer(timer);
  return { ...details, remaining: Math.max(Math.ceil(details.remaining), 0), stack };
}
