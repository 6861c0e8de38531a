/**
 * Whether this is a page or one of its workers, real or imitated. Bun and Deno have workers too,
 * but nothing throttles their timers, and a worker would keep the process alive.
 */
export function isBrowser(): boolean {
  const has = (name: string): boolean => name in globalThis;
  return (has('document') || has('importScripts')) && !has('Bun') && !has('Deno');
}

/** Whether this is a page in WebKit. An app can change the user agent there, but not the vendor. */
export function isWebKitPage(): boolean {
  return globalThis.navigator?.vendor === 'Apple Computer, Inc.';
}

/** Whether the clock rounds each reading up or down to a millisecond at random, as in Firefox. */
export function isClockJittered(): boolean {
  return /Firefox\//.test(globalThis.navigator?.userAgent ?? '');
}

/** Whether this is workerd, the runtime of Cloudflare Workers. */
export function isWorkerd(): boolean {
  return 'WebSocketPair' in globalThis;
}
