import { forgetOwnTimer, noteOwnTimer } from '../host/own-timers.js';
import { callHost, clearOnHost, type HostTimers } from '../host/timers.js';
import type { Timer } from './backend.js';

/** Timer functions that may be real, a fake clock's, or stubs. */
export interface TimerFunctions extends HostTimers {
  /** Whether a timer that repeats is a chain of timeouts, because only `setTimeout` is faked. */
  readonly chains: boolean;
}

/** How often a stub may fire one timer at once. An endless series would otherwise hang the test. */
const MOST_STUB_CALLS = 100;

const stubCalls = new WeakMap<Timer, number>();

/**
 * Makes the call that a user would have made: `setInterval` for a timer that repeats, and otherwise
 * `setTimeout`. It puts a function that cancels the call in `timer.hostTimer`. `onFire` gets the
 * delay after which it will be called again, or 0.
 */
export function setHostTimer(
  functions: TimerFunctions,
  timer: Timer,
  delay: number,
  onFire: (repeatsIn: number) => void,
  repeats = timer.period > 0 && !functions.chains && delay > 0,
): void {
  let state = 'setting' as 'setting' | 'called at once' | 'set' | 'cleared';
  let id: unknown;

  function fire(): void {
    if (!repeats) forgetOwnTimer(id);
    if (state === 'setting') state = 'called at once';
    // Node 20's `node:test` goes on calling an interval that was cleared in its own callback.
    else if (state === 'set') onFire(repeats ? delay : 0);
  }

  try {
    id = callHost(repeats ? functions.setInterval : functions.setTimeout, fire, delay);
  } catch (error) {
    // A series that outlives its test ends with Jasmine's clock, whose functions then throw.
    if (!timer.backend.isSimulated) throw error;
  }
  if (!timer.backend.isSimulated) noteOwnTimer(id);
  timer.hostTimer = (): void => {
    state = 'cleared';
    clearOnHost(repeats ? functions.clearInterval : functions.clearTimeout, id);
  };
  timer.owner?.onHostTimer?.(id);

  const isStub = state === 'called at once';
  state = 'set';
  if (!isStub) return;
  // A test's stub has called back before it returned. A series that would never end that way waits
  // on `setInterval` instead, which such a test usually leaves alone.
  const calls = stubCalls.get(timer) ?? 0;
  stubCalls.set(timer, calls + 1);
  if (calls < MOST_STUB_CALLS && (repeats || !timer.period)) fire();
  else if (!repeats) setHostTimer(functions, timer, Math.max(delay, 1), onFire, true);
}

/** Clears what `setHostTimer` has put in `timer.hostTimer`. */
export function clearHostTimer(cancel: unknown): void {
  (cancel as () => void)();
}
