import { configureService } from '../service/controls.js';
import { createService } from '../service/service.js';
import { createVirtualClock } from '../testing.js';
import { joinInterval } from './interval.js';
import { joinTimeout } from './timeout.js';

export const START_DATE = Date.UTC(2030, 0, 1);

/**
 * An imitated browser: one virtual clock, one store and one channel for many tabs. Each thing that
 * happens in a tab is a step, before which `onStep` may freeze or close it.
 */
export function createBrowser({ latency = () => 0, onStep = () => {} } = {}) {
  const clock = createVirtualClock({ date: START_DATE });
  const lines = new Set();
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
      for (let depth = 0; depth < 25; depth++) await null;
    };
    let isOver = false;
    clock.wait(() => (isOver = true), ms);
    for (await drain(); !isOver; await drain()) clock.runNext();
    for (let round = 0; round < 8; round++) await drain(clock.advance(0));
  }

  function send(key, message, sender) {
    const copy = structuredClone(message);
    for (const line of lines) {
      if (line !== sender && line.key === key)
        line.later(() => lines.has(line) && line.onMessage(copy), latency());
    }
  }

  function openTab() {
    let held;
    const tab = {
      isClosed: false,
      close: () => (tab.isClosed = true),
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

    function transact(key, change, resolve, reject) {
      if (browser.fault === 'hung') return later(() => transact(key, change, resolve, reject), 100);
      try {
        if (browser.fault === 'refused') throw new Error('refused');
        browser.transactions++;
        const next = change(structuredClone(browser.store.get(key)));
        if (next && browser.fault === 'full') throw new Error('full');
        if (next) browser.store.set(key, structuredClone(next));
        if (next === null) browser.store.delete(key);
        later(resolve, latency());
      } catch (error) {
        reject(error);
      }
    }

    function openLine(key, events) {
      const line = {
        ...events,
        key,
        later,
        update: (change) =>
          new Promise((...settle) => later(() => transact(key, change, ...settle), latency())),
        post: (message) => send(key, message, line),
        close: () => lines.delete(line),
      };
      lines.add(line);
      return line;
    }

    const service = createService();
    const onWallJump = (listener) => clock.onWallJump(() => later(listener, 0));
    configureService(service, { clock: { ...clock, wait: later, onWallJump } });
    return Object.assign(tab, {
      later,
      interval: (...args) => joinInterval({ service, openLine }, ...args),
      timeout: (...args) => joinTimeout({ service, openLine }, ...args),
    });
  }

  return Object.assign(browser, { countLines: () => lines.size });
}
