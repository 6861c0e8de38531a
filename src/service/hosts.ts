/**
 * Finds out what a set of timer functions is, and gives it the backend that suits it:
 *
 *     the functions                                   clock          backends
 *     ─────────────────────────────────────────────   ────────────   ──────────────────
 *     have a mark, as Sinon's and fakeAsync's do      fakeClock      one
 *     return the timers of Jasmine or node:test       fakeClock      one for each timer
 *     return Node's own timers                        nodeClock      one
 *     are anything else                               browserClock   one
 */
import type { Backend, OnFinish } from '../backends/backend.js';
import { browserClock } from '../backends/browser-clock.js';
import { fakeClock } from '../backends/fake-clock.js';
import { createHostBackend, type HostClock } from '../backends/host-backend.js';
import { isNodeTimeout, nodeClock } from '../backends/node-clock.js';
import { isRunning } from '../host/coarse-clock.js';
import { isDateFaked, isFakeTimer, markedTimeOf, unmarkedTimeOf } from '../host/fake-timers.js';
import { isBrowser } from '../host/platform.js';
import { isSpy } from '../host/spy.js';
import { callHost, type HostTimers } from '../host/timers.js';
import { currentZone } from '../host/zone.js';

/** A set of timer functions, with the global clocks that went with it. */
export interface Host extends HostTimers {
  readonly wall: unknown;
  readonly hasFakeDate: boolean;
  /** A test has faked more than `Date`. Its timers stay off the worker, which could not follow. */
  readonly isFaked: boolean;
  /** The worker's backend with this host's fake `Date`, once a timer has needed it. */
  onWorker?: Backend;
  /** The backend for a timer that is set now. */
  backend(): Backend;
  /** Whether nothing has been faked, reset or restored since the host was made for this `setTimeout`. */
  isCurrent(timers: HostTimers): boolean;
}

/** Sets a timer and clears it, to see whose timers the function returns. */
function sampleTimer(
  set: HostTimers['setTimeout'],
  clear: HostTimers['clearTimeout'],
): 'node' | 'fake' | undefined {
  if (isSpy(set) || isSpy(clear)) return undefined;
  try {
    const timer = callHost(set, () => undefined, 1);
    callHost(clear, timer as never);
    if (isNodeTimeout(timer)) return 'node';
    return isFakeTimer(timer) ? 'fake' : undefined;
  } catch {
    // workerd allows no timer while a module loads.
    return undefined;
  }
}

export function createHost(
  { setTimeout, clearTimeout, setInterval, clearInterval }: HostTimers,
  onFinish: OnFinish,
): Host {
  const timers = { setTimeout, clearTimeout, setInterval, clearInterval };
  const toBackend = (clock: HostClock): Backend => createHostBackend(clock, onFinish);
  const monotonic = performance.now;
  const wall = Date;
  const hasFakeDate = isDateFaked();

  const marked = markedTimeOf(timers, 'setTimeout');
  const isIntervalMarked = !!markedTimeOf(timers, 'setInterval');
  // The same functions get another mark after a reset, and when `fakeAsync` begins or ends.
  const mayChangeMark = !!(marked ?? currentZone());
  // A page's other code could notice a sample, so a page is sampled only if it looks like a test.
  const maySample = !marked && (hasFakeDate || !isBrowser());
  const timeout = maySample && sampleTimer(setTimeout, clearTimeout);
  const interval = maySample && sampleTimer(setInterval, clearInterval);
  const isSampleFake = timeout === 'fake';
  const functions = {
    ...timers,
    chains: marked ? !isIntervalMarked : interval === 'node',
  };

  function sharedClock(): HostClock {
    if (marked) return fakeClock(functions, marked, 'mark');
    const isNode = timeout === 'node' && interval === 'node' && !isBrowser();
    return isNode && isRunning(() => performance.now())
      ? nodeClock(timers)
      : browserClock(functions, toBackend);
  }

  const shared = isSampleFake ? undefined : toBackend(sharedClock());
  const isStub =
    (performance as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] !== 'Performance';
  return {
    ...timers,
    wall,
    hasFakeDate,
    isFaked: isStub || isSampleFake || !!marked || isIntervalMarked,
    backend: () => shared ?? toBackend(fakeClock(functions, unmarkedTimeOf(setTimeout), 'sample')),
    isCurrent: (current) =>
      current.clearTimeout === clearTimeout &&
      current.setInterval === setInterval &&
      current.clearInterval === clearInterval &&
      performance.now === monotonic &&
      Date === wall &&
      (!mayChangeMark || markedTimeOf(timers, 'setTimeout') === marked),
  };
}
