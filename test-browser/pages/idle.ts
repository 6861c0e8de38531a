// One tab's part in the tests of idleTimeout, and the scenarios that need only one tab.
import { expect } from 'chai';
import { idleTimeout } from 'wakeful-timers/shared';
import { watchTraffic } from '../../scripts/browsers/traffic.js';
import { settle } from './busy-machine.js';
import { duringNextRead, onWorker, until, wait, whileThrottled } from './page.js';

export { clearSiteData, leaveAndComeBack, untilThrottled } from './page.js';

const HOUR = 3_600_000;
const seen = { states: [], times: [], seconds: [], errors: [] };
let idle;

export function join(name, delay = HOUR, { isLogin, ...options } = {}) {
  idle = idleTimeout(name, delay, {
    onChange: (state) => (seen.states.push(state), seen.times.push(Date.now())),
    onError: (error) => seen.errors.push(error.message),
    ...options,
  });
  idle.subscribe(
    ({ state, remaining }) => state === 'warning' && seen.seconds.push(remaining / 1000),
  );
  if (isLogin) return idle.restart();
}

export const read = () => ({ ...seen, state: idle.state, remaining: idle.remaining });
export const address = () => location.href;
export const control = async (name) => void (await idle[name]());

export function press(target = document.body, type = 'keydown') {
  const now = Date.now();
  target.dispatchEvent(new Event(type, { bubbles: true, composed: true }));
  return now;
}

/** Waits on the worker's timers, since the native ones are throttled. */
export async function untilState(state) {
  const { sleep } = await onWorker();
  for (const end = performance.now() + 20_000; idle.state !== state; await sleep(20)) {
    expect(performance.now(), `still not ${state}`).to.be.below(end);
  }
}

export const untilStateWhileHidden = (state) => whileThrottled(() => untilState(state));

export function expireAndNavigate() {
  void idle.expire();
  location.reload();
  return new Promise(() => {});
}

/** Moves the wall clock alone, as a sleep does, and presses a key before any timer can fire. */
export function wakeAndPress(ms) {
  const { now } = Date;
  Date.now = () => now() + ms;
  press();
}

export async function addFrame(parent, properties = { srcdoc: '<p>Editor</p>' }) {
  const frame = Object.assign(parent.ownerDocument.createElement('iframe'), properties);
  await new Promise((onload) => parent.append(Object.assign(frame, { onload })));
  return frame;
}

const joinAlone = (delay, options) =>
  join(String(Math.random()), delay, { isLogin: true, ...options });

/** Tells whether an action moves the deadline. */
async function counts(action) {
  await wait(20);
  const before = Date.now();
  action();
  return idle.remaining + Date.now() >= before + HOUR - 5;
}

export const scenarios = {
  async 'each default event counts, also when its propagation is stopped'() {
    await joinAlone();
    for (const type of 'keydown beforeinput pointermove pointerdown wheel touchstart touchmove'.split(
      ' ',
    )) {
      document.addEventListener(type, (event) => event.stopImmediatePropagation(), true);
      expect(await counts(() => press(document.body, type)), type).to.equal(true);
    }
    for (const type of ['scroll', 'input', 'focus', 'visibilitychange'])
      expect(await counts(() => press(document.body, type)), type).to.equal(false);
  },

  async 'events count in iframes that are nested, added, reloaded, rewritten or in a shadow root'() {
    const addHost = () => document.body.appendChild(document.createElement('div'));
    const early = await addFrame(document.body);
    const earlyShadowed = await addFrame(
      addHost().attachShadow({ mode: 'open' }).appendChild(addHost()),
    );
    await joinAlone();
    const late = await addFrame(document.body);
    const nested = await addFrame(late.contentDocument.body);
    const blank = await addFrame(document.body, {});
    const reloaded = await addFrame(document.body);
    await new Promise((onload) => Object.assign(reloaded, { onload, srcdoc: 'Another page' }));
    const rewritten = await addFrame(document.body, {});
    await new Promise((onload) => {
      rewritten.onload = onload;
      rewritten.contentDocument.open().write('<p>Editor</p>');
      rewritten.contentDocument.close();
    });
    const shadowed = await addFrame(
      addHost().attachShadow({ mode: 'open' }).appendChild(addHost()),
    );
    press(shadowed, 'pointerover');
    await addFrame(document.body, { sandbox: '', srcdoc: 'Another origin' });
    const frames = { early, earlyShadowed, late, nested, blank, reloaded, rewritten, shadowed };
    for (const [name, frame] of Object.entries(frames))
      expect(await counts(() => press(frame.contentDocument.body)), name).to.equal(true);
  },

  async 'clear() removes every listener, in iframes too'() {
    const frame = await addFrame(document.body);
    const listeners = new Map();
    for (const target of [window, document, frame.contentWindow, frame.contentDocument]) {
      const types = new Set();
      listeners.set(target, types);
      for (const [method, change] of Object.entries({
        addEventListener: 'add',
        removeEventListener: 'delete',
      })) {
        const native = target[method];
        target[method] = (...args) => (types[change](args[0]), native.apply(target, args));
      }
    }
    await joinAlone();
    expect([...listeners.get(frame.contentWindow)]).to.include('keydown');
    idle.clear();
    await until(() => [...listeners.values()].every((types) => !types.size), 5000);
  },

  async 'activity costs no message to the worker, and one write a second'() {
    await onWorker();
    await joinAlone();
    await settle(700);
    const traffic = watchTraffic();
    let writes = 0;
    IDBObjectStore.prototype.put = new Proxy(IDBObjectStore.prototype.put, {
      apply: (...call) => (writes++, Reflect.apply(...call)),
    });
    const start = performance.now();
    await until(() => (press(document.body, 'pointermove'), writes === 2));
    await wait(100);
    expect(performance.now() - start).to.be.above(900);
    expect([traffic.sent, seen.errors]).to.eql([0, []]);
  },

  async 'it shares its deadline and a logout with a sharedTimeout of the previous release'() {
    const path = '/.cache/released/272a0c0/index.js';
    const { sharedTimeout } = await import(path);
    const name = String(Math.random());
    let calls = 0;
    const old = sharedTimeout(name, () => calls++, 2 * HOUR);
    await join(name, HOUR, { isLogin: true });
    await until(() => old.remaining <= HOUR);
    old.reschedule(HOUR / 2);
    await until(() => idle.remaining <= HOUR / 2);
    await idle.expire();
    await until(() => calls === 1);
  },

  async 'no transaction is open while a later listener handles the same click'() {
    let open = 0;
    IDBDatabase.prototype.transaction = new Proxy(IDBDatabase.prototype.transaction, {
      apply(...call) {
        const transaction = Reflect.apply(...call);
        let isOpen = true;
        const end = () => ((open -= isOpen), (isOpen = false));
        transaction.addEventListener('complete', end);
        // After either call, the transaction ends even while this page is blocked.
        for (const method of ['abort', 'commit'])
          transaction[method] = () => (IDBTransaction.prototype[method].call(transaction), end());
        open++;
        return transaction;
      },
    });
    await joinAlone();
    await wait(100);
    const seenOpen = [];
    document.documentElement.style.height = '100%';
    addEventListener('click', idle.restart, true);
    for (const type of ['pointerdown', 'pointerup', 'click'])
      document.addEventListener(type, () => seenOpen.push(open));
    await fetch('/click');
    await until(() => seenOpen.length === 3);
    expect([seenOpen, seen.errors]).to.eql([[0, 0, 0], []]);
  },

  // Real input seldom hits this moment.
  async 'input undoes a transaction that is open before its handlers run, and the write is made later'() {
    for (const type of ['keydown', 'keyup', 'pointerdown', 'click', 'change']) {
      const name = String(Math.random());
      await join(name, HOUR, { isLogin: true, events: [] });
      await wait(100);
      let inHandler = 'not called';
      duringNextRead((transaction) => {
        document.addEventListener(type, () => {
          try {
            transaction.objectStore('timers');
            inHandler = 'open';
          } catch (error) {
            inHandler = error.name;
          }
        });
        press(document.body, type);
      });
      await idle.expire();
      expect(inHandler, type).to.equal('InvalidStateError');
      idle.clear();
      join(name);
      await untilState('expired');
      idle.clear();
    }
    expect(seen.errors).to.eql([]);
  },

  async 'with storage full, the page after a login does not find the old expiry'() {
    const name = String(Math.random());
    await join(name, HOUR, { isLogin: true });
    await idle.expire();
    idle.clear();
    IDBObjectStore.prototype.put = () => {
      throw new DOMException('Injected', 'QuotaExceededError');
    };
    await join(name, HOUR, { isLogin: true });
    idle.clear();
    join(name);
    await until(() => seen.errors.length === 2);
    expect([seen.states, idle.state]).to.eql([['expired'], 'active']);
  },

  async 'with storage refused, it works for this tab alone'() {
    IDBFactory.prototype.open = () => {
      throw new DOMException('Refused', 'SecurityError');
    };
    await joinAlone(300);
    await untilState('expired');
    await idle.restart();
    await idle.expire();
    expect(seen.states).to.eql(['expired', 'active', 'expired']);
    expect(seen.errors).to.have.length(1);
  },
};

scenarios[
  'it shares its deadline and a logout with a sharedTimeout of the previous release'
].needsReleases = true;
