import { isBrowser } from '../host/platform.js';
import { DATABASE, FORMAT_VERSION, RETENTION, STORE, type StoredRecord } from './format.js';

/** A tab's way to one stored record, and to the other tabs that use it. */
export interface Line {
  /**
   * In one transaction, writes what `change` gives. `undefined` writes nothing, `null` deletes.
   * If a freeze undoes the transaction, `change` is called again in another.
   */
  update(change: (stored: unknown) => object | null | undefined): Promise<void>;
  /** Throws if the message cannot be cloned. */
  post(message: unknown): void;
  /** Stops listening. A later `update` still works, and needs another `close`. */
  close(): void;
}

export interface LineEvents {
  onMessage(message: unknown): void;
  /** The page is back from the back/forward cache, where it heard nothing. */
  onReturn(): void;
  onLost(error: Error): void;
}

/** Gives nothing where there are no other tabs, as on a server. */
export type OpenLine = (key: string, events: LineEvents) => Line | undefined;

function sweep(store: IDBObjectStore): void {
  const request = store.openCursor();
  request.onsuccess = () => {
    const cursor = request.result;
    const record = cursor?.value as StoredRecord | null | undefined;
    if (record?.version === FORMAT_VERSION && record.usedAt < Date.now() - RETENTION)
      cursor?.delete();
    cursor?.continue();
  };
}

export const openLine: OpenLine = (key, { onMessage, onReturn, onLost }) => {
  if (!isBrowser()) return undefined;
  let channel: BroadcastChannel | undefined;
  let database: Promise<IDBDatabase> | undefined;
  let latest: IDBTransaction | undefined;
  let isSwept = false;
  let absence: Promise<void> | undefined;
  let endAbsence: (() => void) | undefined;

  function listen(): void {
    try {
      channel = new BroadcastChannel(`${DATABASE}:${key}`);
      channel.onmessage = ({ data }) => onMessage(data);
    } catch {
      // Refused along with storage, whose error is the one to tell.
    }
  }

  function closeDatabase(): void {
    database?.then(
      (opened) => opened.close(),
      () => undefined,
    );
    database = undefined;
  }

  function disconnect(): void {
    channel?.close();
    channel = undefined;
    closeDatabase();
  }

  // An open channel or database would cost the page its place in the back/forward cache.
  function onPageHide(): void {
    disconnect();
    absence = new Promise((resolve) => {
      endAbsence = resolve;
    });
  }

  function onPageShow(): void {
    if (!absence) return;
    absence = undefined;
    endAbsence?.();
    listen();
    onReturn();
  }

  // A frozen page's transaction keeps its turn, and would hold up those of every other tab.
  function onFreeze(): void {
    try {
      latest?.abort();
    } catch {
      // It has ended, or will without this page.
    }
  }

  function openDatabase(): Promise<IDBDatabase> {
    return new Promise((resolve, reject) => {
      // With no version named, it also opens what a later release has upgraded.
      const request = indexedDB.open(DATABASE);
      request.onupgradeneeded = () => request.result.createObjectStore(STORE);
      request.onerror = () => reject(request.error);
      request.onsuccess = () => {
        const onGone = (): void => {
          closeDatabase();
          onLost(new Error('the database was deleted or upgraded'));
        };
        resolve(Object.assign(request.result, { onversionchange: onGone, onclose: onGone }));
      };
    });
  }

  async function transact(change: Parameters<Line['update']>[0]): Promise<void> {
    if (absence) await absence;
    database ??= openDatabase();
    const transaction = (await database).transaction(STORE, 'readwrite', { durability: 'relaxed' });
    const store = transaction.objectStore(STORE);
    const request = store.get(key);
    latest = transaction;
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      // Only `abort()` leaves no error. This event then comes when the page has woken.
      transaction.onabort = () =>
        transaction.error ? reject(transaction.error) : resolve(transact(change));
      request.onsuccess = () => {
        try {
          const next = change(request.result);
          if (next) store.put(next, key);
          if (next === null) store.delete(key);
          if (!isSwept) sweep(store);
          isSwept = true;
        } catch (error) {
          reject(error);
        }
      };
    });
  }

  listen();
  addEventListener('pagehide', onPageHide);
  addEventListener('pageshow', onPageShow);
  addEventListener('freeze', onFreeze, true);
  return {
    update: (change) =>
      transact(change).catch((error: unknown) => {
        closeDatabase();
        throw error;
      }),
    post: (message) => channel?.postMessage(message),
    close() {
      removeEventListener('pagehide', onPageHide);
      removeEventListener('pageshow', onPageShow);
      removeEventListener('freeze', onFreeze, true);
      disconnect();
    },
  };
};
