// One tab's part in the tests and the benchmark of shared timers.
import { sharedInterval, sharedTimeout } from 'wakeful-timers/shared';
import { onWorker, whileThrottled } from './page.js';

export { leaveAndComeBack, untilThrottled } from './page.js';

const seen = { runs: [], results: [], errors: [], fired: [] };
const onError = (error) => seen.errors.push(error.message);
let handle;

export function joinInterval(name, period, { lease, hangs } = {}) {
  const work = () => (seen.runs.push(Date.now()), hangs ? new Promise(() => {}) : seen.runs.at(-1));
  handle = sharedInterval(name, work, period, {
    lease,
    onError,
    onResult: (result) => seen.results.push(result),
  });
}

export function joinTimeout(name, delay) {
  handle = sharedTimeout(name, () => seen.fired.push(Date.now()), delay, { onError });
}

export const control = async (name, ...args) => (await handle[name](...args), Date.now());
export const read = () => ({ ...seen, remaining: handle?.remaining });

let isHolding = false;

/** Keeps a transaction open until `releaseStore`, so that those of other tabs wait behind it. */
export async function holdStore() {
  const request = indexedDB.open('wakeful-timers');
  await new Promise((resolve) => (request.onsuccess = resolve));
  const [name] = request.result.objectStoreNames;
  const store = request.result.transaction(name, 'readwrite').objectStore(name);
  const read = () => isHolding && (store.get('').onsuccess = read);
  isHolding = true;
  read();
  request.result.close();
}

export const releaseStore = () => void (isHolding = false);

/** Lets time pass, and checks that the tab was hidden and its native timers throttled meanwhile. */
export const stayHidden = (ms) => whileThrottled(async () => (await onWorker()).sleep(ms));
