/**
 * The two ways to get a task that no browser clamps or throttles: a message through a port, and a
 * message that a window posts to itself.
 *
 * An engine drains microtasks after each listener of an event that it dispatches. So a message can
 * have many listeners, called lanes, and each lane runs one callback as if in a task of its own.
 */

import { probeWindowMessages } from '../host/window.js';

export const LANES = 128;

export interface Receiver {
  /** Called for one lane after another, from 0. It returns true if it has work for the next lane. */
  onLane(lane: number): boolean | void;
  /** How many lanes the next message could use. */
  backlog?(): number;
}

/** Returns a function that sends one message, or nothing where the runtime lacks the ability. */
export type MessageSource = (receiver: Receiver) => (() => void) | undefined;

/**
 * Listens to a target with as many lanes as the backlog needs, since idle ones slow every message
 * down. Each message is stopped at the last lane that it uses, so that no other listener hears it.
 */
function listen(
  target: Window | MessagePort,
  receiverOf: (event: MessageEvent) => Receiver | undefined,
): void {
  const lanes: EventListener[] = [];
  /** The message that the previous lane has passed on. */
  let passed: { event: Event; receiver: Receiver } | undefined;

  function onLane(lane: number, event: Event): void {
    const passedReceiver = event === passed?.event ? passed.receiver : undefined;
    const receiver = lane ? passedReceiver : receiverOf(event as MessageEvent);
    if (!receiver) return;
    let goesOn: boolean | void = false;
    try {
      goesOn = receiver.onLane(lane);
    } finally {
      passed = goesOn && lane < lanes.length - 1 ? { event, receiver } : undefined;
      if (!passed) {
        event.stopImmediatePropagation();
        resize(Math.min(receiver.backlog?.() || 1, LANES));
      }
    }
  }

  // Capturing listeners come before the page's ordinary ones, except in Chromium.
  function resize(count: number): void {
    while (lanes.length > count) {
      target.removeEventListener('message', lanes.pop() as EventListener, true);
    }
    while (lanes.length < count) {
      const listener = onLane.bind(undefined, lanes.length);
      lanes.push(listener);
      target.addEventListener('message', listener, true);
    }
  }

  resize(1);
}

export const messageChannel: MessageSource = (receiver) => {
  if (typeof MessageChannel !== 'function') return undefined;
  const { port1, port2 } = new MessageChannel();
  // In Node a listening port holds the process, which is right only while a message is due.
  const port: MessagePort & { ref?(): void; unref?(): void; setMaxListeners?(most: number): void } =
    port1;
  port.setMaxListeners?.(0);
  listen(port, () => {
    port.unref?.();
    return receiver;
  });
  port.start?.();
  port.unref?.();
  return () => {
    port.ref?.();
    port2.postMessage(0);
  };
};

/** The receivers whose message is under way, each under a number that only this module knows. */
const awaited = /* @__PURE__ */ new Map<unknown, Receiver>();
/** `document.open()` removes the window's listeners, and replaces the root element. */
let listeningRoot: unknown = 0;

function takeReceiver({ data, source }: MessageEvent): Receiver | undefined {
  const receiver = source === window ? awaited.get(data) : undefined;
  if (receiver) awaited.delete(data);
  return receiver;
}

function listenToWindow(): void {
  if (listeningRoot === document.documentElement) return;
  listeningRoot = document.documentElement;
  listen(window, takeReceiver);
}

/** Use this only where `probeWindowMessages` has a result. */
export const windowMessage: MessageSource = (receiver) => {
  listenToWindow();
  return () => {
    listenToWindow();
    // In Firefox a text would make each message a quarter slower.
    const key = Math.random();
    awaited.set(key, receiver);
    window.postMessage(key, '*');
  };
};

let isWindowPrivate: boolean | undefined;

/**
 * The same, but only where none of the page's ordinary listeners would hear the messages.
 *
 * That rules out Chromium, a micro-frontend's sandbox, a content script, a worker, and a page that
 * has replaced `postMessage`. There, `postTask` uses a `MessageChannel`.
 */
export const privateWindowMessage: MessageSource = (receiver) => {
  isWindowPrivate ??= probeWindowMessages() === 'private';
  return isWindowPrivate ? windowMessage(receiver) : undefined;
};
