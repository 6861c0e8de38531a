/** Sinon's mark on each function that it fakes. Vitest and Jest use Sinon's clock too. */
interface SinonMark {
  clock?: { performance?: { now(): number } };
}

/**
 * The monotonic time of the fake clock that a timer function belongs to, if we know that clock by
 * its mark. The host backend follows other fake clocks too, but only a known one can be kept away
 * from the worker, which no fake clock can reach.
 */
export function fakeTimeOf(timerFunction: unknown): { now(): number } | undefined {
  const clock = (timerFunction as SinonMark | undefined)?.clock;
  // Some set-ups leave the global `performance` real.
  if (clock) return clock.performance ?? performance;
  // Playwright's `page.clock`.
  return '__pwClock' in globalThis ? performance : undefined;
}
