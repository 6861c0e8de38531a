import type { Backend, OnFinish } from '../backends/backend.js';
import { createHostBackend, type HostClock } from '../backends/host-backend.js';
import { hostClock } from '../backends/host-clock.js';
import { areNodeTimers, nodeClock } from '../backends/node-clock.js';
import { fakeTimeOf } from '../host/fake-timers.js';
import type { HostTimers } from '../host/timers.js';

/** A set of timer functions, with the global clocks that went with it, and their backend. */
export interface Host extends HostTimers {
  readonly monotonic: unknown;
  readonly wall: unknown;
  readonly backend: Backend;
  /** A test has faked some of it. Its timers stay off the worker, which could not follow. */
  readonly isFaked: boolean;
}

function clockFor(timers: HostTimers): HostClock {
  const fakeTime = fakeTimeOf(timers.setTimeout);
  // Where only `setTimeout` is faked, our intervals are chains of timeouts, so that it drives them.
  if (fakeTime) return hostClock(timers, !fakeTimeOf(timers.setInterval), fakeTime);
  const hasNodeIntervals = areNodeTimers(timers.setInterval, timers.clearInterval);
  return hasNodeIntervals && areNodeTimers(timers.setTimeout, timers.clearTimeout)
    ? nodeClock(timers)
    : hostClock(timers, hasNodeIntervals);
}

export function createHost(
  { setTimeout, clearTimeout, setInterval, clearInterval }: HostTimers,
  onFinish: OnFinish,
): Host {
  const timers = { setTimeout, clearTimeout, setInterval, clearInterval };
  const isStub =
    (performance as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] !== 'Performance';
  return {
    ...timers,
    monotonic: performance.now,
    wall: Date,
    backend: createHostBackend(clockFor(timers), onFinish),
    isFaked: isStub || [setTimeout, setInterval].some(fakeTimeOf),
  };
}

/** Whether nothing has been faked or restored since the host was made for this `setTimeout`. */
export function isCurrent(host: Host, timers: HostTimers): boolean {
  return (
    host.clearTimeout === timers.clearTimeout &&
    host.setInterval === timers.setInterval &&
    host.clearInterval === timers.clearInterval &&
    host.monotonic === performance.now &&
    host.wall === Date
  );
}
