/** A delay with the host's handling of `Infinity`, which is to fire at once. */
export function nativeDelay(value: unknown): number {
  const delay = Number(value);
  return Number.isFinite(delay) ? delay : 0;
}
