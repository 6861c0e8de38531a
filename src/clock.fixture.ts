import { afterEach, beforeEach, vi } from 'vitest';
import { createVirtualClock, type VirtualClock } from './testing.js';

export const START_DATE = Date.UTC(2030, 0, 1);

export let clock: VirtualClock;
/** What the test's callbacks did, as `label@time`. */
export let log: string[];
/** What was handed to the host as uncaught. */
export let uncaught: unknown[];

/** A callback that writes its label and the time to the log. */
export const note = (label) => () => void log.push(`${label}@${clock.now()}`);

/** Gives each test of the file a fresh virtual clock under the default service. */
export function useVirtualClock() {
  beforeEach(() => {
    log = [];
    uncaught = [];
    vi.stubGlobal('reportError', (error) => uncaught.push(error));
    clock = createVirtualClock({ date: START_DATE });
    clock.install();
  });
  afterEach(() => {
    clock.uninstall();
    vi.unstubAllGlobals();
  });
}

export function fail(error = new Error('boom')) {
  throw error;
}
