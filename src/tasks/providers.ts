import { hostWait } from '../host/timers.js';
import { outsideZones } from '../host/zone.js';

/**
 * A way to be called back later. Given listeners, it returns a function that asks for one call of
 * each, or nothing where the host lacks the ability. Only the event-based ones, `toggleEvent` and
 * `messageChannel`, take more than one listener.
 */
export type WakeUp = (...listeners: [() => void, ...(() => void)[]]) => (() => void) | undefined;

export const mutationObserver: WakeUp = (listener) => {
  if (typeof MutationObserver !== 'function' || typeof document !== 'object') return undefined;
  const node = document.createTextNode('');
  outsideZones(() => new MutationObserver(() => listener()).observe(node, { characterData: true }));
  return () => {
    node.data = node.data ? '' : '.';
  };
};

export const microtask: WakeUp = (listener) =>
  typeof queueMicrotask === 'function' ? () => queueMicrotask(listener) : undefined;

/**
 * The `toggle` event of a detached `<details>`: a task that no one else can hear. It is the
 * cheapest one in every engine, and in WebKit a port's message takes a trip to another process.
 */
export const toggleEvent: WakeUp = (...listeners) => {
  if (typeof document !== 'object') return undefined;
  const details = document.createElement('details');
  // An XML document has no such element, and an imitated DOM may fire the event synchronously.
  let isUsable = 'open' in details;
  details.ontoggle = () => {
    isUsable = false;
  };
  details.open = true;
  details.ontoggle = null;
  if (!isUsable) return undefined;
  for (const listener of listeners) details.addEventListener('toggle', listener);
  return () => {
    details.open = !details.open;
  };
};

export const messageChannel: WakeUp = (...listeners) => {
  if (typeof MessageChannel !== 'function') return undefined;
  const { port1, port2 } = new MessageChannel();
  // In Node a listening port holds the process, which is right only while a message is due.
  const port: MessagePort & { ref?(): void; unref?(): void; setMaxListeners?(most: number): void } =
    port1;
  port.setMaxListeners?.(0);
  port.onmessage = () => port.unref?.();
  for (const listener of listeners) port.addEventListener('message', listener);
  port.unref?.();
  return () => {
    port.ref?.();
    port2.postMessage(0);
  };
};

/** The listeners whose message is under way, each under a text that only this module knows. */
const awaited = /* @__PURE__ */ new Map<unknown, () => void>();

function receiveFromWindow(event: MessageEvent): void {
  const listener = awaited.get(event.data);
  if (event.source !== window || !listener) return;
  // This hides it from the page's later listeners. Chromium tells earlier ones first regardless.
  event.stopImmediatePropagation();
  awaited.delete(event.data);
  listener();
}

export const windowMessage: WakeUp = (listener) => {
  // A worker's `postMessage` goes to its owner. jsdom's names no source; it has no such flag.
  if (typeof window !== 'object' || !window.postMessage || !('isSecureContext' in window)) {
    return undefined;
  }
  // Added again before each message, because `document.open()` removes the window's listeners.
  const listen = (): void => window.addEventListener('message', receiveFromWindow, true);
  listen();
  return () => {
    const token = `wakeful-timers ${Math.random()}`;
    listen();
    awaited.set(token, listener);
    window.postMessage(token, '*');
  };
};

export const timeout: WakeUp = (listener) => () => void hostWait(listener, 0);
