import { hostWait } from '../host/clock.js';

/**
 * A way to be called back later. Given listeners, it returns a function that asks for one call of
 * each, or nothing where the host lacks the ability. Only the event-based ones, `toggleEvent` and
 * `messageChannel`, take more than one listener.
 */
export type WakeUp = (...listeners: [() => void, ...(() => void)[]]) => (() => void) | undefined;

export const mutationObserver: WakeUp = (listener) => {
  if (typeof MutationObserver !== 'function' || typeof document !== 'object') return undefined;
  const node = document.createTextNode('');
  let flip = 0;
  new MutationObserver(() => listener()).observe(node, { characterData: true });
  return () => {
    node.data = `${(flip ^= 1)}`;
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
  details.ontoggle = () => (isUsable = false);
  details.open = true;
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
  const port: MessagePort & { ref?(): void; unref?(): void } = port1;
  port.onmessage = () => port.unref?.();
  for (const listener of listeners) port.addEventListener('message', listener);
  port.unref?.();
  return () => {
    port.ref?.();
    port2.postMessage(0);
  };
};

let postToWindow: ((listener: () => void) => void) | undefined;

function listenToWindow(): (listener: () => void) => void {
  const token = `wakeful-timers ${Math.random()}`;
  const waiting: (() => void)[] = [];
  const receive = (event: MessageEvent): void => {
    if (event.source !== window || event.data !== token) return;
    // This hides it from the page's later listeners. Chromium tells earlier ones first regardless.
    event.stopImmediatePropagation();
    waiting.shift()?.();
  };
  window.addEventListener('message', receive, true);
  return (listener) => {
    waiting.push(listener);
    window.postMessage(token, '*');
  };
}

export const windowMessage: WakeUp = (listener) => {
  // A worker's `postMessage` goes to its owner. jsdom's names no source; it has no such flag.
  if (typeof window !== 'object' || !window.postMessage || !('isSecureContext' in window)) {
    return undefined;
  }
  const post = (postToWindow ??= listenToWindow());
  return () => post(listener);
};

export const timeout: WakeUp = (listener) => () => void hostWait(listener, 0);
