/**
 * `scroll` and `input` are left out because scripts cause them too. `beforeinput` stands for text
 * that comes without a key press, as from dictation.
 */
export const ACTIVITY_EVENTS: readonly string[] = [
  'beforeinput',
  'keydown',
  'pointerdown',
  'pointermove',
  'touchmove',
  'touchstart',
  'wheel',
];

/** Capturing sees an event before a handler can stop it, and a passive listener delays no scroll. */
const LISTENER_OPTIONS = { capture: true, passive: true };

/**
 * Calls `onActivity` for these events, in the page and in its same-origin iframes at any depth.
 * Returns a function that removes the listeners.
 *
 * Iframes are found through events, because a MutationObserver would slow every change to the DOM.
 */
export function watchActivity(
  page: Window,
  events: readonly string[],
  onActivity: () => void,
): () => void {
  const watched = new Set<Document>();
  let pointerPosition: string | undefined;

  function onEvent(event: Event): void {
    // WebKit sends a move when content scrolls or shifts under a pointer that is at rest.
    if (event.isTrusted && event.type === 'pointermove') {
      const { screenX, screenY } = event as PointerEvent;
      const previous = pointerPosition;
      pointerPosition = `${screenX},${screenY}`;
      if (pointerPosition === previous) return;
    }
    onActivity();
  }

  function onPossibleFrame(event: Event): void {
    watchFrame(event.composedPath()[0] as Element);
  }

  function onBlur({ target, currentTarget }: Event): void {
    if (target === currentTarget) watch(page.document);
  }

  function setListeners(document: Document, method: `${'add' | 'remove'}EventListener`): void {
    const view: EventTarget | null = document.defaultView;
    for (const type of events) view?.[method](type, onEvent, LISTENER_OPTIONS);
    // An element's `load` event never reaches the window.
    (document as EventTarget)[method]('load', onPossibleFrame, LISTENER_OPTIONS);
    // It does not leave a shadow root either, so those iframes are found as the user enters them.
    view?.[method]('pointerover', onPossibleFrame, LISTENER_OPTIONS);
    view?.[method]('blur', onBlur, LISTENER_OPTIONS);
  }

  function watchFrame(element: Element): void {
    // This is null for a cross-origin iframe, and undefined for other elements.
    const { contentDocument } = element as Partial<HTMLIFrameElement>;
    if (contentDocument) watch(contentDocument);
  }

  function watchFramesIn(root: ParentNode): void {
    for (const element of root.querySelectorAll('*')) {
      watchFrame(element);
      if (element.shadowRoot) watchFramesIn(element.shadowRoot);
    }
  }

  function watch(document: Document): void {
    for (const old of watched) if (!old.defaultView) watched.delete(old);
    watched.add(document);
    // A known document gets its listeners again, because `document.open()` removes them.
    setListeners(document, 'addEventListener');
    watchFramesIn(document);
  }

  if (events.length) watch(page.document);
  return () => {
    for (const document of watched) setListeners(document, 'removeEventListener');
    watched.clear();
  };
}
