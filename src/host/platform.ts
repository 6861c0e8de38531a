/**
 * Whether this is a page or one of its workers, real or imitated. Bun and Deno have workers too,
 * but nothing throttles their timers, and a worker would keep the process alive.
 */
export function isBrowser(): boolean {
  const has = (name: string): boolean => name in globalThis;
  return (has('document') || has('importScripts')) && !has('Bun') && !has('Deno');
}

/** Whether a timer keeps this process alive, and an uncaught error ends it. A DOM shim changes neither. */
export function isServer(): boolean {
  const { process } = globalThis as { process?: { versions?: { node?: string } } };
  return !isBrowser() || !!process?.versions?.node;
}

/**
 * Whether this is a page in WebKit. The user agent can lie. So can the vendor, and the function that
 * only WebKit has is deprecated, so either of those two counts.
 */
export function isWebKitPage(): boolean {
  return (
    'webkitConvertPointFromNodeToPage' in globalThis ||
    globalThis.navigator?.vendor === 'Apple Computer, Inc.'
  );
}

/** Whether the clock rounds each reading up or down to a millisecond at random, as in Firefox. */
export function isClockJittered(): boolean {
  return /Firefox\//.test(globalThis.navigator?.userAgent ?? '');
}

/** Whether this is workerd, the runtime of Cloudflare Workers. */
export function isWorkerd(): boolean {
  return 'WebSocketPair' in globalThis;
}
