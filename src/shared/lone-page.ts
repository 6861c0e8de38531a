import type { ChannelEvents, Platform } from './platform.js';

const nothing = (): void => undefined;

/**
 * Whether this is an imitated page, as in jsdom and happy-dom, which has no storage and no other
 * tabs. A real browser has workers even where it refuses storage, and that refusal is reported.
 */
export function isLonePage(): boolean {
  return typeof Worker !== 'function' && typeof indexedDB === 'undefined';
}

/**
 * A platform that keeps records and messages inside the page. It forgets a record when the last
 * handle for it is cleared, so that one test leaves nothing to the next.
 */
export function createLonePage(): Platform {
  const records = new Map<string, object>();
  const listeners = new Map<string, Set<ChannelEvents>>();

  return {
    locks: undefined,
    watchPage: () => nothing,
    // This storage cannot hang, so no timer needs to check on it.
    waitIfVisible: () => nothing,

    createDatabase: () => ({
      close: nothing,
      transact(edits) {
        return Promise.resolve().then(() => {
          for (const { key, edit } of edits) {
            const next = edit(records.get(key));
            if (next && listeners.has(key)) records.set(key, next);
            if (next === null) records.delete(key);
          }
        });
      },
    }),

    openChannel(key, events) {
      const all = listeners.get(key) ?? new Set();
      listeners.set(key, all.add(events));
      return {
        post(message) {
          for (const other of all) {
            if (other !== events) void Promise.resolve(message).then(other.onMessage);
          }
        },
        close() {
          if (!all.delete(events) || all.size) return;
          listeners.delete(key);
          records.delete(key);
        },
      };
    },
  };
}
