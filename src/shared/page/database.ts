import { hostWait } from '../../host/timers.js';
import { postTask } from '../../tasks/post-task.js';
import { DATABASE, isAbandoned, STORE } from '../format.js';
import type { Database, KeyedEdit, OnCleared } from './platform.js';

/**
 * An open transaction blocks every other tab, so a page undoes its own before it may stop running.
 * That is when it is frozen or cached, and at the events whose handlers may open a dialog.
 */
const STOPS = ['freeze', 'pagehide'];
const INPUTS = 'keydown keypress keyup pointerdown pointerup click change'.split(' ');
/** After this many tries input no longer interrupts, or a key that is held down could stop all storage. */
const MOST_INTERRUPTIONS = 5;
/**
 * If a transaction ends while its page is cached, WebKit sends the event just after the page's
 * return, and Firefox never does. After this many milliseconds, the page stops waiting for it.
 */
const LATE_EVENT_WAIT = 500;

/** Opens the database. Without a version, this also opens one that a later release has upgraded. */
function open(version?: number): Promise<IDBDatabase> {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(DATABASE, version);
    const hasStore = (): boolean => request.result.objectStoreNames.contains(STORE);
    request.onupgradeneeded = () => hasStore() || request.result.createObjectStore(STORE);
    request.onerror = () => reject(request.error);
    request.onsuccess = () => {
      if (hasStore()) return resolve(request.result);
      // Another script opened the name first, and so created an empty database.
      request.result.close();
      resolve(open(request.result.version + 1));
    };
  });
}

function sweep(store: IDBObjectStore): void {
  const keys = store.getAllKeys();
  const records = store.getAll();
  records.onsuccess = () => {
    keys.result.forEach((key, index) => {
      if (isAbandoned(records.result[index], Date.now())) store.delete(key);
    });
  };
}

/** Resolves with `true` when the edits are stored, and with `false` if this page undid them. */
function commit(
  connection: IDBDatabase,
  edits: readonly KeyedEdit[],
  signal: AbortSignal,
  shouldSweep: boolean,
  interruptions: readonly string[],
): Promise<boolean> {
  const transaction = connection.transaction(STORE, 'readwrite', { durability: 'relaxed' });
  const store = transaction.objectStore(STORE);
  let undo!: (event?: Event) => void;

  return new Promise<boolean>((resolve, reject) => {
    const settle = (isStored: boolean): void =>
      transaction.error ? reject(transaction.error) : resolve(isStored);
    undo = (event): void => {
      try {
        transaction.abort();
        // WebKit sends no `abort` event if the connection is closed next, as it is at `pagehide`.
        postTask(() => resolve(false));
      } catch {
        // The transaction has ended, or will end without this page.
        if (event?.type !== 'pagehide') return;
        addEventListener('pageshow', () => hostWait(() => settle(true), LATE_EVENT_WAIT), {
          once: true,
        });
      }
    };
    for (const type of interruptions) addEventListener(type, undo, true);
    signal.addEventListener('abort', undo);
    transaction.oncomplete = () => resolve(true);
    // Only `abort()` leaves no error.
    transaction.onabort = () => settle(false);
    for (const [index, { key, edit }] of edits.entries()) {
      const request = store.get(key);
      request.onsuccess = () => {
        try {
          const next = edit(request.result);
          if (next) store.put(next, key);
          if (next === null) store.delete(key);
          if (index < edits.length - 1) return;
          // A transaction that is committed in advance ends without this page, even if it is left.
          if (shouldSweep) sweep(store);
          else transaction.commit?.();
        } catch (error) {
          reject(error);
          undo();
        }
      };
    }
    if (edits.length) return;
    // Committed in advance, this check never keeps other tabs waiting for this page's event loop.
    store.get('');
    transaction.commit?.();
  }).finally(() => {
    for (const type of interruptions) removeEventListener(type, undo, true);
    signal.removeEventListener('abort', undo);
  });
}

/**
 * Creates a page's one IndexedDB connection, which is opened again whenever it has been lost.
 * Each transaction first waits for `untilReady`, which holds it back while the page is being left.
 */
export function createDatabase(onCleared: OnCleared, untilReady: () => Promise<void>): Database {
  let connection: Promise<IDBDatabase> | undefined;
  let isSwept = false;

  function close(): void {
    connection?.then(
      (opened) => opened.close(),
      () => undefined,
    );
    connection = undefined;
  }

  async function connect(): Promise<IDBDatabase> {
    const opening = open();
    // A page that enters the back/forward cache while it creates the database blocks it for every
    // tab. A page that holds a lock is nearly always unloaded instead.
    globalThis.navigator?.locks
      ?.request(`${DATABASE}:open`, { mode: 'shared' }, () => opening)
      .catch(() => undefined);
    const opened = await opening;
    opened.onversionchange = ({ newVersion }) => {
      close();
      if (newVersion === null) onCleared(true);
    };
    // This is how every browser reports `Clear-Site-Data`, and the user's clearing of site data.
    opened.onclose = () => {
      close();
      onCleared(true);
    };
    return opened;
  }

  async function attempt(edits: readonly KeyedEdit[], signal: AbortSignal): Promise<void> {
    const shouldSweep = !isSwept && edits.length > 0;
    try {
      for (let tries = 0; !signal.aborted; tries++) {
        await untilReady();
        if (signal.aborted) break;
        connection ??= connect();
        const opened = await connection;
        const types = tries < MOST_INTERRUPTIONS ? [...STOPS, ...INPUTS] : STOPS;
        if (signal.aborted || (await commit(opened, edits, signal, shouldSweep, types))) break;
      }
      isSwept ||= shouldSweep && !signal.aborted;
    } catch (error) {
      // After an abort, the connection is that of a later transaction.
      if (signal.aborted) return;
      close();
      onCleared(false);
      throw error;
    }
  }

  return {
    transact(edits, signal) {
      signal.addEventListener('abort', close);
      // Safari on iOS leaves a resumed tab with a dead connection, so a new one gets a second try.
      return attempt(edits, signal).catch(() => attempt(edits, signal));
    },
    close,
  };
}
