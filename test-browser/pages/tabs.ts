// One tab's part in the tests of shared timers.
import * as current from 'wakeful-timers/shared';
import { onWorker, whileThrottled } from './page.js';

export { clearSiteData, leaveAndComeBack, untilThrottled } from './page.js';

const seen = { runs: [], results: [], errors: [], fired: [], opens: 0, transactions: 0 };
const onError = (error) => seen.errors.push(`${error.name}: ${error.message}`);
const onResult = (result) => seen.results.push(result);
let shared = current;
let handle;

for (const [owner, method, count] of [
  [IDBFactory.prototype, 'open', 'opens'],
  [IDBDatabase.prototype, 'transaction', 'transactions'],
]) {
  owner[method] = new Proxy(owner[method], {
    apply: (...call) => (seen[count]++, Reflect.apply(...call)),
  });
}

/** Counts how many queries of Web Locks this page has open at once, at most. */
function countQueries() {
  const query = navigator.locks.query.bind(navigator.locks);
  let open = 0;
  seen.mostQueries = 0;
  navigator.locks.query = () => {
    seen.mostQueries = Math.max(seen.mostQueries, ++open);
    return query().finally(() => open--);
  };
}

/** From now on, this page joins with the build of the previous release. */
export async function usePreviousRelease() {
  const path = '/.cache/released/272a0c0/index.js';
  shared = await import(path);
}

/** Follows a link that leaves the page in place. */
export async function followEmptyLink() {
  location.href = '/no-content';
  await (await onWorker()).sleep(700);
}

/** From now on this page says nothing when it goes, as after a crash or in an older version. */
export function goSilently() {
  BroadcastChannel.prototype.postMessage = () => {};
}

export function hideLocks() {
  Object.defineProperty(navigator, 'locks', { value: undefined });
}

/** Long enough for other tabs to look at the run's lock, and shorter than the tests' period. */
const PERIOD_SHARE = 300;

const WORK = {
  returns: () => seen.runs.at(-1),
  waits: async () => (await onWorker()).sleep(PERIOD_SHARE).then(WORK.returns),
  hangs: () => new Promise(() => {}),
  // This can be cloned, but not into another tab.
  compiles: () => new WebAssembly.Module(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0])),
};

export function joinInterval(name, period, { work = 'returns', ...options } = {}) {
  const run = () => (seen.runs.push(Date.now()), WORK[work]());
  handle = shared.sharedInterval(name, run, period, { ...options, onError, onResult });
}

/** Joins many names. Each run notes and returns its name's index. */
export function joinMany(count, period) {
  countQueries();
  for (let index = 0; index < count; index++) {
    const work = () => (seen.runs.push(index), index);
    shared.sharedInterval(`many ${index}`, work, period, { immediate: true, onError, onResult });
  }
}

export function joinTimeout(name, delay) {
  handle = shared.sharedTimeout(name, () => seen.fired.push(Date.now()), delay, { onError });
}

/** Ends the timeout as the page is left, when nothing more can be stored. */
export function expireOnLeaving() {
  addEventListener('beforeunload', () => handle.reschedule(0));
}

export const control = async (name, ...args) => (await handle[name](...args), Date.now());
export const read = () => ({ ...seen, remaining: handle?.remaining });

/** Lets time pass, and checks that the tab was hidden and its native timers throttled meanwhile. */
export const stayHidden = (ms) => whileThrottled(async () => (await onWorker()).sleep(ms));
