/** Converts a value to a delay. As with native timers, `Infinity` means 0. */
export function nativeDelay(value: unknown): number {
  const delay = Number(value);
  return Number.isFinite(delay) ? delay : 0;
}
