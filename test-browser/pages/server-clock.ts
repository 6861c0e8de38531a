// One tab's part in the tests of serverClock. The test's server tells the time at /time.
import { countdown, serverClock, sleep } from 'wakeful-timers';
import { onWorker, whileThrottled } from './page.js';

const seen = { values: [], errors: [] };
const realNow = Date.now;
let skew = 0;
let clock, exam;

async function read(signal) {
  const response = await fetch('/time', { signal, cache: 'no-store' });
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return response.json();
}

/** Starts a countdown, and gives its first snapshot as text, since JSON has no `undefined`. */
export async function start(endsAt) {
  Date.now = () => realNow() + skew;
  await onWorker();
  clock = serverClock(read, { onError: (error) => seen.errors.push(error.message) });
  exam = countdown(({ remaining }) => seen.values.push(remaining), endsAt, { serverClock: clock });
  const first = String(exam.getSnapshot().remaining);
  await clock.ready;
  return first;
}

/** `offset` is how far the clock is ahead of the machine's, which the test's server shares. */
export const look = () => ({
  ...seen,
  state: exam.state,
  offset: clock.now() - realNow(),
  uncertainty: clock.uncertainty,
});

/** Moves the page's wall clock, and tells nobody. */
export const jump = (ms) => void (skew += ms);

export async function untilFinished() {
  await whileThrottled(async () => {
    while (exam.state !== 'finished') await sleep(20);
  });
}

export const remaining = () => exam.remaining;

/** Leaves out `cache: 'no-store'`. Returns whether the reading succeeded, and its error. */
export async function readThroughCache() {
  let message;
  const read = async (signal) => (await fetch('/cached-time', { signal })).json();
  const cached = serverClock(read, { onError: (error) => (message = error.message) });
  const isRead = await cached.sync();
  cached.clear();
  return [isRead, message];
}
