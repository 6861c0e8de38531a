/**
 * Whether this is a page or one of its workers, real or imitated. Bun and Deno have workers too,
 * but nothing throttles their timers, and a worker would keep the process alive.
 */
export function isBrowser(): boolean {
  const has = (name: string): boolean => name in globalThis;
  return (has('document') || has('importScripts')) && !has('Bun') && !has('Deno');
}

/**
 * Whether a MessageChannel is the best way for a worker to send a message, as it is in Chromium. In
 * Firefox and WebKit it takes several times as long as the worker's own `postMessage`, and in
 * Firefox it evicts a page from the back/forward cache. Both ways work in every browser.
 */
export function isPortFast(): boolean {
  return /Chrome\//.test(globalThis.navigator?.userAgent ?? '');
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
