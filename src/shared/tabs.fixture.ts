import { configureService } from '../service/controls.js';
import { createService } from '../service/service.js';
import { createVirtualClock } from '../testing.js';
import { joinInterval } from './interval.js';
import { Tab } from './tab.js';
import { joinTimeout } from './timeout.js';

export const START_DATE = Date.UTC(2030, 0, 1);

/**
 * An imitated browser: one virtual clock, one store and the channels of many tabs. Each thing that
 * happens in a tab is a step, before which `onStep` may freeze or close it. `isLost` can drop a
 * message on its way to one tab. Set `fault` to 'refused', 'full' or 'hung' to break storage.
 */
export function createBrowser({ latency = () => 0, onStep = () => {}, isLost = () => false } = {}) {
  const clock = createVirtualClock({ date: START_DATE });
  const channels = new Set();
  const browser = {
    clock,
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
      for (let depth = 0; depth < 60; depth++) await null;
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
      channel.inbox.push(copy);
      channel.tab.later(
        () => channels.has(channel) && channel.onMessage(channel.inbox.shift()),
        latency(),
      );
    }
  }

  function openTab() {
    let held;
    let page;
    const tab = {
      isClosed: false,
      /** How many transactions the tab has open. */
      openTransactions: 0,
      /** Ends the tab with no event, as a crash does. */
      close: () => (tab.isClosed = true),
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

    const platform = {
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

    const service = createService();
    const onWallJump = (listener) => clock.onWallJump(() => later(listener, 0));
    configureService(service, { clock: { ...clock, wait: later, onWallJump } });
    const shared = new Tab(service, platform);
    return Object.assign(tab, {
      later,
      /** The first argument of `joinInterval` and its siblings. */
      shared,
      interval: (...args) => joinInterval(shared, ...args),
      timeout: (...args) => joinTimeout(shared, ...args),
    });
  }

  return Object.assign(browser, { countChannels: () => channels.size });
}
