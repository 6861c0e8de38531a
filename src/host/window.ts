/**
 * `window` is not always the page's window. A micro-frontend's sandbox makes it a proxy, a library
 * can imitate it inside a worker, and in a Firefox content script it is not the global object.
 */

const PROBE = 'wakeful-timers';

type Privacy = 'private' | 'public' | undefined;

/**
 * Finds out who would hear a message that `window` posts to itself:
 *
 * - `'private'`: our capturing listener comes first, and can keep it from the ordinary ones.
 * - `'public'`: listeners that were added before ours would hear it, as in Chromium.
 * - `undefined`: it may go somewhere else, or we could not recognise it when it came back.
 */
export function probeWindowMessages(): Privacy {
  try {
    return isPageWindow() ? dispatchProbe() : undefined;
  } catch {
    // A proxy that does not bind the window's methods makes them throw.
    return undefined;
  }
}

function isPageWindow(): boolean {
  return (
    globalThis.window === globalThis &&
    Object.prototype.toString.call(window) === '[object Window]' &&
    // jsdom's messages name no source. It lacks this flag too.
    'isSecureContext' in window &&
    String(window.postMessage).includes('[native code]')
  );
}

function dispatchProbe(): Privacy {
  let wasOverheard = false;
  let result: Privacy;
  function onOrdinary(): void {
    wasOverheard = true;
  }
  function onCapture({ target }: Event): void {
    // The target is the real window, even if the event was dispatched through a proxy.
    if (target === window) result = wasOverheard ? 'public' : 'private';
  }
  window.addEventListener(PROBE, onOrdinary, { once: true });
  window.addEventListener(PROBE, onCapture, { once: true, capture: true });
  window.dispatchEvent(new Event(PROBE));
  return result;
}
