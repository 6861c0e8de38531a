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

/** Lets time pass, and checks that the tab was hidden and its native timers throttled meanwhile. */
export const stayHidden = (ms) => whileThrottled(async () => (await onWorker()).sleep(ms));
