/**
 * The two ways to get a task that no browser clamps or throttles: a message through a port, and a
 * message that a window posts to itself.
 *
 * An engine drains microtasks after each listener of an event that it dispatches. So each message
 * has many listeners, called lanes, and each lane can run one callback as if in a task of its own.
 */

export const LANES = 64;

/** Called for one lane after another, from 0. It returns true if it has work for the next lane. */
export type LaneListener = (lane: number) => boolean | void;

/** Returns a function that sends one message, or nothing where the runtime lacks the ability. */
export type MessageSource = (listener: LaneListener) => (() => void) | undefined;

/** Every message is stopped at the last lane that it needs, so that no other listener hears it. */
function createLanes(
  listenerOf: (event: MessageEvent, lane: number) => LaneListener | undefined,
): ((event: MessageEvent) => void)[] {
  return Array.from({ length: LANES }, (_, lane) => (event) => {
    const listener = listenerOf(event, lane);
    if (!listener) return;
    let goesOn: boolean | void = false;
    try {
      goesOn = listener(lane);
    } finally {
      if (!goesOn || lane === LANES - 1) event.stopImmediatePropagation();
    }
  });
}

export const messageChannel: MessageSource = (listener) => {
  if (typeof MessageChannel !== 'function') return undefined;
  const { port1, port2 } = new MessageChannel();
  // In Node a listening port holds the process, which is right only while a message is due.
  const port: MessagePort & { ref?(): void; unref?(): void; setMaxListeners?(most: number): void } =
    port1;
  port.setMaxListeners?.(0);
  port.onmessage = () => port.unref?.();
  for (const lane of createLanes(() => listener)) port.addEventListener('message', lane);
  port.unref?.();
  return () => {
    port.ref?.();
    port2.postMessage(0);
  };
};

/** The listener of each window message: by its text while it is under way, and then by its event. */
const byText = /* @__PURE__ */ new Map<unknown, LaneListener>();
const byEvent = /* @__PURE__ */ new WeakMap<MessageEvent, LaneListener | undefined>();
let windowLanes: ReturnType<typeof createLanes> | undefined;
/** `document.open()` removes the window's listeners, and replaces the root element. */
let listeningRoot: unknown;

function findWindowListener(event: MessageEvent, lane: number): LaneListener | undefined {
  if (!lane && event.source === window) {
    byEvent.set(event, byText.get(event.data));
    byText.delete(event.data);
  }
  return byEvent.get(event);
}

function listenToWindow(): void {
  listeningRoot = document.documentElement;
  windowLanes ??= createLanes(findWindowListener);
  // Capturing listeners come before the page's own, except in Chromium.
  for (const lane of windowLanes) window.addEventListener('message', lane, true);
}

export const windowMessage: MessageSource = (listener) => {
  // A worker's `postMessage` goes to its owner. jsdom's names no source; it has no such flag.
  if (typeof window !== 'object' || !window.postMessage || !('isSecureContext' in window)) {
    return undefined;
  }
  listenToWindow();
  return () => {
    if (listeningRoot !== document.documentElement) listenToWindow();
    const text = `wakeful-timers ${Math.random()}`;
    byText.set(text, listener);
    window.postMessage(text, '*');
  };
};
