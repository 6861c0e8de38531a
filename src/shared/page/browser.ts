import { hostWait } from '../../host/timers.js';
import { postTask } from '../../tasks/post-task.js';
import { createDatabase } from './database.js';
import { DATABASE } from '../format.js';
import type { Locks, OnCleared, Platform } from './platform.js';

/**
 * The messages and locks that have arrived while the page is frozen or cached. Chromium still delivers them,
 * but stops IndexedDB's events, so a transaction that one of them began would block every other tab.
 */
let heldMessages: (() => void)[] | undefined;

function whenAwake(deliver: () => void): void {
  if (heldMessages) heldMessages.push(deliver);
  else deliver();
}

function onFreeze(): void {
  heldMessages ??= [];
}

function onResume(): void {
  const held = heldMessages ?? [];
  heldMessages = undefined;
  for (const deliver of held) deliver();
}

/** How many milliseconds a page that may be leaving waits before it checks a lock or uses cleared storage. */
const POLL_PERIOD = 500;

/** A page that is still there this many milliseconds after `beforeunload` is taken to stay. */
const LONGEST_NAVIGATION = 30_000;
let beforeUnloadAt = 0;

function noteBeforeUnload(): void {
  beforeUnloadAt = Date.now();
}

const lockOf = (runner: string): string => `${DATABASE}:run:${runner}`;

let latestQuery: Promise<unknown> = Promise.resolve();
let nextQuery: Promise<ReadonlySet<string | undefined>> | undefined;

/**
 * Resolves with the names of the locks that are held at some moment after the call. A query lists
 * every lock, so all the calls that are made during one query share the next.
 */
function heldLocks(): Promise<ReadonlySet<string | undefined>> {
  if (nextQuery) return nextQuery;
  nextQuery = latestQuery.then(async () => {
    nextQuery = undefined;
    const { held = [] } = await navigator.locks.query();
    return new Set(held.map(({ name }) => name));
  });
  latestQuery = nextQuery.catch(() => undefined);
  return nextQuery;
}

// A refused request is no fault to report, because the run's lease still ends by time.
const webLocks: Locks = {
  hold: (runner, signal) =>
    new Promise((resolve) => {
      const released = new Promise((release) => signal.addEventListener('abort', release));
      const onGranted = (): Promise<unknown> => {
        whenAwake(() => resolve(true));
        return released;
      };
      navigator.locks.request(lockOf(runner), { signal }, onGranted).catch(() => resolve(false));
    }),

  whenFree(runner, signal, onFree) {
    const request = new AbortController();
    const onGranted = (): void => whenAwake(() => signal.aborted || onFree());
    const poll = (): void => {
      if (signal.aborted) return;
      void webLocks
        .isFree(runner)
        .then((isFree) => (isFree ? onGranted() : hostWait(poll, POLL_PERIOD)));
    };
    // Firefox caches no page that waits for a lock, and decides that before `pagehide`. The page
    // may stay after all, as it does for a download, so it goes on by polling.
    const onBeforeUnload = (): void => {
      request.abort();
      hostWait(poll, POLL_PERIOD);
    };
    signal.addEventListener('abort', () => request.abort());
    addEventListener('beforeunload', onBeforeUnload);
    void navigator.locks
      .request(lockOf(runner), { mode: 'shared', signal: request.signal }, onGranted)
      .catch(() => undefined)
      .then(() => removeEventListener('beforeunload', onBeforeUnload));
  },

  // After a request with `ifAvailable` has been turned down, Firefox no longer caches the page.
  isFree: (runner) =>
    heldLocks()
      .then((held) => !held.has(lockOf(runner)))
      .catch(() => false)
      .then((isFree) => new Promise((resolve) => whenAwake(() => resolve(isFree)))),
};

/** The real browser. */
export const browser: Platform = {
  createDatabase(onCleared) {
    let pause: Promise<void> | undefined;
    // If a navigation has cleared storage, opening the database now could block it for every tab,
    // or keep this page out of the back/forward cache, and with it what the page knows of a logout.
    const onLost: OnCleared = (isCertain) => {
      const isLeaving = Math.abs(Date.now() - beforeUnloadAt) < LONGEST_NAVIGATION;
      if (isLeaving) pause = new Promise((resolve) => hostWait(resolve, POLL_PERIOD));
      onCleared(isCertain);
    };
    return createDatabase(onLost, async () => {
      await pause;
      await new Promise<void>(whenAwake);
    });
  },

  afterEvent(task) {
    // The user's input bubbles, and the messages and requests that wake this package do not.
    if (globalThis.event?.bubbles) postTask(() => whenAwake(task));
    else task();
  },

  get locks() {
    return globalThis.navigator?.locks ? webLocks : undefined;
  },

  openChannel(key, { onMessage, onUnreadable }) {
    try {
      const channel = new BroadcastChannel(`${DATABASE}:${key}`);
      // For some messages that it cannot copy, Chromium delivers `null` in place of the error event.
      channel.onmessage = ({ data }) =>
        whenAwake(data === null ? onUnreadable : () => onMessage(data));
      channel.onmessageerror = () => whenAwake(onUnreadable);
      return { post: (message) => channel.postMessage(message), close: () => channel.close() };
    } catch {
      // A browser that refuses the channel refuses storage too, and that error is reported.
      return undefined;
    }
  },

  watchPage(onHide, onShow) {
    const listeners = Object.entries({
      beforeunload: noteBeforeUnload,
      pagehide() {
        onFreeze();
        onHide();
      },
      pageshow() {
        beforeUnloadAt = 0;
        onShow();
        onResume();
      },
      freeze: onFreeze,
      resume: onResume,
    });
    // `freeze` and `resume` do not bubble. The others must come after the app's own listeners so far.
    const isCaptured = (type: string): boolean => type === 'freeze' || type === 'resume';
    for (const [type, listener] of listeners) addEventListener(type, listener, isCaptured(type));
    return () => {
      for (const [type, listener] of listeners)
        removeEventListener(type, listener, isCaptured(type));
      heldMessages = undefined;
    };
  },

  waitIfVisible: (callback, delay) =>
    globalThis.document?.visibilityState === 'visible' ? hostWait(callback, delay) : undefined,
};
