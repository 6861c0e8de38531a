import type { Backend, OnFinish } from '../backends/backend.js';
import { createHostBackend } from '../backends/host-backend.js';
import { globalClock, hostClock, simulatedClock } from '../backends/host-clock.js';
import type { HostTimers } from '../host/timers.js';
import { knownFakeTime } from './fake-timers.js';

/** A set of timer functions, with the global clocks that went with it, and their backend. */
export interface Host extends HostTimers {
  readonly monotonic: unknown;
  readonly wall: unknown;
  readonly backend: Backend;
}

export function createHost({ setTimeout, clearTimeout }: HostTimers, onFinish: OnFinish): Host {
  const timers = { setTimeout, clearTimeout };
  const fakeTime = knownFakeTime(timers);
  const clock = fakeTime
    ? simulatedClock(timers, () => fakeTime.now(), globalClock().wallNow)
    : hostClock(timers);
  return {
    ...timers,
    monotonic: performance,
    wall: Date,
    backend: createHostBackend(clock, onFinish),
  };
}

/** Whether nothing has been faked or restored since the host was made. */
export function isCurrent(host: Host, timers: HostTimers): boolean {
  return (
    host.clearTimeout === timers.clearTimeout &&
    host.monotonic === performance &&
    host.wall === Date
  );
}
