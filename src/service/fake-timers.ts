import type { HostTimers } from '../host/timers.js';

interface SinonMark {
  clock?: { performance?: { now(): number } };
}

/**
 * The monotonic time of a fake clock that we know by its mark, if these timers are its. Only a page
 * needs to be told, since no fake clock can reach a worker; the host backend follows any other too.
 */
export function knownFakeTime({ setTimeout }: HostTimers): { now(): number } | undefined {
  // Sinon's, which Vitest and Jest use too. Some set-ups leave the global `performance` real.
  const { clock } = setTimeout as SinonMark;
  if (clock) return clock.performance ?? performance;
  // Playwright's `page.clock`.
  return '__pwClock' in globalThis ? performance : undefined;
}
