import { resolve } from 'node:path';
import { buildReleased } from '../../scripts/released.js';
import { configureService } from '../service/controls.js';
import { createService } from '../service/service.js';
import { createVirtualClock } from '../testing.js';
import { joinInterval } from './interval.js';
import { Tab } from './tab.js';
import { joinTimeout } from './timeout.js';

export const START_DATE = Date.UTC(2030, 0, 1);

/** Loads the source of the previous release. Gives `undefined` where there is no git history. */
export async function loadRelease() {
  if (!buildReleased()) return undefined;
  const files = ['service/service', 'service/controls', 'shared/interval', 'shared/timeout'];
  const load = (file) => import(resolve(`.cache/released/272a0c0/src/${file}.ts`));
  return Object.assign({}, ...(await Promise.all(files.map(load))));
}

/**
 * An imitated browser: one virtual clock, one store and the channels of many tabs. Each thing that
 * happens in a tab is a step, before which `onStep` may freeze or close it. `isLost` can drop a
 * message on its way to one tab, and `isUnreadable` can spoil it.
 * Set `fault` to 'refused', 'full' or 'hung' to break storage.
 */
export function createBrowser({
  latency = () => 0,
  onStep = () => {},
  isLost = () => false,
  isUnreadable = () => false,
  hasLocks = true,
} = {}) {
  const clock = createVirtualClock({ date: START_DATE });
  const channels = new Set();
  /** For each lock that is held: its tab, and the callbacks that wait for it. */
  const locks = new Map();
  const browser = {
    clock,
    locks,
    store: new Map(),
    openTab,
    advance,
    transactions: 0,
    fault: undefined,
    send,
  };

  /** Like `advanceAsync`, but with microtasks alone, which is much quicker. */
  async function advance(ms) {
    const drain = async () => {
      for (let depth = 0; depth < 80; depth++) await null;
    };
    let isOver = false;
    clock.wait(() => (isOver = true), ms);
    for (await drain(); !isOver; await drain()) clock.runNext();
    for (let round = 0; round < 8; round++) await drain(clock.advance(0));
  }

  function send(key, message, sender) {
    const copy = structuredClone(message);
    for (const channel of channels) {
      if (channel === sender || channel.key !== key || isLost(copy, channel.tab)) continue;
      channel.inbox.push(structuredClone(copy));
      channel.tab.later(() => channels.has(channel) && receive(channel), latency());
    }
  }

  function receive(channel) {
    const message = channel.inbox.shift();
    if (isUnreadable(message)) channel.onUnreadable?.();
    else channel.onMessage(message);
  }

  function release(name) {
    const { waiters = [] } = locks.get(name) ?? {};
    locks.delete(name);
    for (const waiter of waiters) waiter();
  }

  /** Given the result of `loadRelease()`, the tab runs the code of the previous release. */
  function openTab(previous) {
    let held;
    let page;
    const tab = {
      isClosed: false,
      /** How many transactions the tab has open. */
      openTransactions: 0,
      /** Ends the tab with no event, as a crash does. */
      close() {
        tab.isClosed = true;
        for (const [name, lock] of locks) if (lock.tab === tab) release(name);
      },
      /** Navigates away. The page is in the back/forward cache until `comeBack()`. */
      navigate: () => (page?.onHide(), tab.freeze()),
      comeBack: () => (page?.onShow(), tab.thaw()),
      isFrozen: () => !!held,
      freeze: () => (held ??= []),
      thaw() {
        const steps = held ?? [];
        held = undefined;
        for (const step of steps) clock.wait(step, 0);
      },
    };

    function later(action, delay) {
      let isCancelled = false;
      const step = () => {
        if (isCancelled || tab.isClosed) return;
        if (!held) onStep(tab);
        if (held) held.push(step);
        else if (!tab.isClosed) action();
      };
      const cancel = clock.wait(step, delay);
      return () => cancel((isCancelled = true));
    }

    function commit(edits, signal, resolve, reject) {
      if (signal.aborted) return resolve();
      if (browser.fault === 'hung') return later(() => commit(edits, signal, resolve, reject), 100);
      if (browser.fault === 'refused') return reject(new Error('refused'));
      browser.transactions++;
      for (const { key, edit } of edits) {
        const next = edit(structuredClone(browser.store.get(key)));
        if (next && browser.fault === 'full') return reject(new Error('full'));
        if (next) browser.store.set(key, structuredClone(next));
        if (next === null) browser.store.delete(key);
      }
      later(resolve, latency());
    }

    const soon = (action) => later(action, latency());
    const tabLocks = {
      hold: (name, signal) =>
        new Promise((resolve) => {
          if (!tab.isClosed) locks.set(name, { tab, waiters: [] });
          signal.addEventListener('abort', () => release(name));
          soon(() => resolve(!signal.aborted));
        }),
      whenFree(name, signal, onFree) {
        const waiter = () => soon(() => signal.aborted || onFree());
        if (locks.has(name)) locks.get(name).waiters.push(waiter);
        else waiter();
      },
      isFree: (name) => new Promise((resolve) => soon(() => resolve(!locks.has(name)))),
    };

    const platform = {
      locks: hasLocks ? tabLocks : undefined,
      createDatabase: () => ({
        transact(edits, signal) {
          tab.openTransactions++;
          return new Promise((...settle) =>
            later(() => commit(edits, signal, ...settle), latency()),
          ).finally(() => tab.openTransactions--);
        },
        close() {},
      }),
      openChannel(key, { onMessage, onUnreadable }) {
        const channel = { key, tab, inbox: [], onMessage, onUnreadable };
        channels.add(channel);
        return {
          post: (message) => tab.isClosed || send(key, message, channel),
          close: () => channels.delete(channel),
        };
      },
      watchPage(onHide, onShow) {
        page = { onHide, onShow };
        return () => (page = undefined);
      },
    };

    /** The previous release's way to storage and to the channel. */
    function openLine(key, events) {
      const { transact } = platform.createDatabase();
      const update = (edit) => transact([{ key, edit }], new AbortController().signal);
      return { ...platform.openChannel(key, events), update };
    }

    const code = previous ?? { createService, configureService, joinInterval, joinTimeout };
    const service = code.createService();
    const onWallJump = (listener) => clock.onWallJump(() => later(listener, 0));
    code.configureService(service, { clock: { ...clock, wait: later, onWallJump } });
    const shared = previous ? { service, openLine } : new Tab(service, platform);
    return Object.assign(tab, {
      later,
      /** The first argument of `joinInterval` and its siblings. */
      shared,
      interval: (...args) => code.joinInterval(shared, ...args),
      timeout: (...args) => code.joinTimeout(shared, ...args),
    });
  }

  return Object.assign(browser, { countChannels: () => channels.size });
}
