import type { Service } from '../../service/service.js';
import { keyOf, type Kind } from '../format.js';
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
  const key = keyOf(kind, name);
  const clock = service.backendFor().timeline ?? service;
  const byKey = tabs.get(clock) ?? new Map<string, Tab>();
  const known = byKey.get(key);
  const tab = known?.hasJoins ? known : new Tab(service, createLonePage());
  tabs.set(clock, byKey.set(key, tab));
  return tab;
}

/** A platform that keeps the record and the messages of one timer inside the page. */
function createLonePage(): Platform {
  let record: object | undefined;
  const listeners = new Set<ChannelEvents>();

  return {
    locks: undefined,
    isOnlyTab: true,
    afterEvent: (task) => task(),
    watchPage: () => nothing,
    // This storage cannot hang, so no timer needs to check on it.
    waitIfVisible: () => nothing,

    createDatabase: () => ({
      close: nothing,
      transact(edits) {
        return Promise.resolve().then(() => {
          for (const { edit } of edits) {
            const next = edit(record);
            if (next) record = next;
            if (next === null) record = undefined;
          }
        });
      },
    }),

    openChannel(_key, events) {
      listeners.add(events);
      return {
        post(message) {
          for (const other of listeners) {
            if (other !== events) void Promise.resolve(message).then(other.onMessage);
          }
        },
        close: () => void listeners.delete(events),
      };
    },
  };
}
