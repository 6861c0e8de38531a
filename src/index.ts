export type { Callback } from './arguments.js';
export type { DateInput } from './dates.js';
export type { Clock } from './host/clock-types.js';
export type { TimersOptions } from './service/options.js';
export type { Status } from './service/choice.js';
export { clearImmediate, setImmediate } from './tasks/immediates.js';
export type { Provider, ProviderName } from './tasks/ladder.js';
export {
  createTaskQueue,
  nextTick,
  type TaskQueue,
  type TaskQueueOptions,
} from './tasks/task-queue.js';
export { aligned, type AlignedOptions } from './timers/schedules/aligned.js';
export { backoff, type BackoffOptions } from './timers/schedules/backoff.js';
export type { BatchOptions, BatchProgress } from './timers/promises/batch.js';
export type {
  CountdownDuration,
  CountdownHandle,
  CountdownOptions,
  CountdownSnapshot,
  CountdownTick,
} from './timers/handles/countdown-types.js';
export { createTimers, type Timers } from './timers/create-timers.js';
export * from './timers/default-timers.js';
export { group, type Group } from './timers/handles/group.js';
export type { Handle, TimerState } from './timers/handles/handle.js';
export type {
  IntervalHandle,
  IntervalOptions,
  IntervalSnapshot,
  IntervalStatistics,
} from './timers/handles/interval-types.js';
export type { AbortOptions } from './timers/promises/promises.js';
export type { DebounceOptions, RateLimited, ThrottleOptions } from './timers/rate/rate.js';
export type {
  DateInputSchedule,
  DateSchedule,
  Schedule,
  Tick,
} from './timers/schedules/schedule.js';
export type { SleepGuard, TimeoutHandle, TimeoutOptions } from './timers/handles/timeout.js';
export type { ReadServerTime } from './timers/server-clock/reading.js';
export { serverClock } from './timers/server-clock/server-clock.js';
export type {
  ServerClock,
  ServerClockOptions,
  ServerCountdownHandle,
  ServerCountdownOptions,
  ServerCountdownSnapshot,
} from './timers/server-clock/types.js';
