import type { Service } from '../service/service.js';
import { checkName, type Kind } from './member.js';
import type { ChannelEvents, Platform } from './platform.js';
import { Tab } from './tab.js';

const nothing = (): void => undefined;

/** The tab of each timer, for each clock. */
const tabs = new WeakMap<object, Map<string, Tab>>();

/**
 * Whether this is an imitated page, as in jsdom and happy-dom, which has no storage and no other
 * tabs. A real browser has workers even where it refuses storage, and that refusal is reported.
 */
export function isLonePage(): boolean {
  return typeof Worker !== 'function' && typeof indexedDB === 'undefined';
}

/**
 * Returns the tab in which to join a name. One test must leave nothing to the next, not even a run
 * in progress. So a name gets a new tab on each new clock, and after its last handle was cleared.
 */
export function loneTabFor(service: Service, kind: Kind, name: string): Tab {
  checkName(name);
  const key = `${kind}:${name}`;
  const clock = service.backendFor().timeline ?? service;
  const byKey = tabs.get(clock) ?? new Map<string, Tab>();
  const known = byKey.get(key);
  const tab = known?.hasJoins ? known : new Tab(service, createLonePage());
  tabs.set(clock, byKey.set(key, tab));
  return tab;
}

/** A platform that keeps records and messages inside the page. */
function createLonePage(): Platform {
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
            if (next) records.set(key, next);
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
        close: () => void all.delete(events),
      };
    },
  };
}
