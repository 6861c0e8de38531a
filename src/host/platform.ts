/**
 * Whether this is a page or one of its workers, real or imitated. Bun and Deno have workers too,
 * but nothing throttles their timers, and a worker would keep the process alive.
 */
export function isBrowser(): boolean {
  const has = (name: string): boolean => name in globalThis;
  return (has('document') || has('importScripts')) && !has('Bun') && !has('Deno');
}
