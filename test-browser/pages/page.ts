// What the scenarios in this folder share. A scenario runs in the page, and throws if it fails.
import { config, expect } from 'chai';
import * as defaultTimers from 'wakeful-timers';

// Only the message of a failure leaves the page, so it must hold the whole values.
config.truncateThreshold = 0;

/** The timer functions as they were before a scenario could install ours. */
export const native = Object.fromEntries(
  ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'].map((name) => [
    name,
    globalThis[name].bind(globalThis),
  ]),
);

export const wait = (ms) => new Promise((resolve) => native.setTimeout(resolve, ms));

export function block(ms) {
  for (const end = performance.now() + ms; performance.now() < end;);
}

export async function until(condition, patience = 30_000) {
  for (const end = performance.now() + patience; !(await condition()); await wait(10)) {
    if (performance.now() > end) throw new Error(`Still not true: ${condition}`);
  }
}

/** Starts a service, and waits until it has left the host's timers for its worker. */
export async function onWorker(timers = defaultTimers) {
  timers.setTimeout(() => {});
  await until(() => !['idle', 'starting'].includes(timers.status().backend));
  expect(timers.status()).to.eql({ backend: 'worker' });
  return timers;
}

/** Runs an action, and gives the errors that reached the global `error` event meanwhile. */
export async function uncaughtDuring(action) {
  const errors = [];
  const listener = (event) => {
    event.preventDefault();
    errors.push(event.error);
  };
  addEventListener('error', listener);
  await action();
  removeEventListener('error', listener);
  return errors;
}

/** Records the workers made from now on, and the port that each is given. */
export function spyOnWorkers() {
  const Native = Worker;
  const workers = [];
  globalThis.Worker = class extends Native {
    constructor(...args) {
      super(...args);
      workers.push(this);
    }
    terminate() {
      this.isTerminated = true;
      super.terminate();
    }
  };
  return workers;
}

/** Records the first argument of each `console.warn` from now on. */
export function spyOnWarnings() {
  const warnings = [];
  console.warn = (message) => warnings.push(message);
  return warnings;
}

/** A worker that runs `code` and then the script at `path`. */
export function workerWith(code, path = '/dist/worker.js') {
  const source = `${code};importScripts(${JSON.stringify(location.origin + path)})`;
  return new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
}

/** Checks that the page is hidden, and waits until a native 10 ms interval is throttled. */
export async function untilThrottled() {
  await until(() => document.hidden);
  const gap = async () => {
    const start = performance.now();
    await wait(10);
    return performance.now() - start;
  };
  await until(async () => (await gap()) > 200 && (await gap()) > 200, 60_000);
}

/** Runs an action in a hidden page, beside a native 10 ms interval that must be throttled. */
export async function whileThrottled(action) {
  await untilThrottled();
  let nativeTicks = 0;
  const start = performance.now();
  const id = setInterval(() => nativeTicks++, 10);
  const result = await action();
  await wait(start + 1000 - performance.now());
  clearInterval(id);
  expect(document.visibilityState).to.equal('hidden');
  expect(nativeTicks / ((performance.now() - start) / 10), 'share of native ticks').to.be.below(
    0.1,
  );
  return result;
}

export function loadScript(src) {
  return new Promise((onload, onerror) =>
    document.head.append(Object.assign(document.createElement('script'), { src, onload, onerror })),
  );
}

/** Makes a request whose answer has a `Clear-Site-Data` header, as a logout's often does. */
export const clearSiteData = async () => void (await fetch('/wipe', { cache: 'no-store' }));

/** Calls `action` with the next IndexedDB transaction that reads, while that read is pending. */
export function duringNextRead(action) {
  const { get } = IDBObjectStore.prototype;
  IDBObjectStore.prototype.get = function (key) {
    IDBObjectStore.prototype.get = get;
    queueMicrotask(() => action(this.transaction));
    return get.call(this, key);
  };
}

/** Leaves for a page that comes Back. The call fails if this page was not in the cache. */
export async function leaveAndComeBack(path = '/away') {
  // A navigation soon after the load would replace this page in the history.
  await wait(500);
  await new Promise((resolve) => {
    addEventListener('pageshow', resolve, { once: true });
    location.href = path;
  });
}
