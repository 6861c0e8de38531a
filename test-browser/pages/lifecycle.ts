// Steps that a spec calls one by one, around something that it does to the browser.
import * as timers from 'wakeful-timers';
import { median, settle, shareOfTicks } from './busy-machine.js';
import {
  block,
  onWorker,
  spyOnWorkers,
  until,
  untilThrottled,
  wait,
  whileThrottled,
  workerWith,
} from './page.js';

export { untilThrottled };

let workers;
const log = [];
const ticks = [];

export async function setBeforeFreeze() {
  workers = spyOnWorkers();
  await onWorker();
  addEventListener('pageshow', (event) => log.push(`restored from cache: ${event.persisted}`));
  document.addEventListener('freeze', () => log.push('freeze'));
  for (const delay of [2200, 2000, 2100]) timers.setTimeout(() => log.push(delay), delay);
  timers.interval((tick) => ticks.push(tick), 100);
  const wait = () => (log.push('guard waits again'), 200);
  timers.timeout(() => log.push('guarded'), 2300, { sleepGuard: { wait } });
}

export async function readAfterFreeze() {
  await until(() => log.includes('guarded'));
  await timers.sleep(2500);
  return {
    log,
    missed: ticks.map(({ missed }) => missed),
    workers: workers.length,
    ...timers.status(),
  };
}

export async function holdLock() {
  timers.configure({ keepAwake: true });
  timers.setTimeout(() => {}, 60_000);
  await wait(500);
  const { held, pending } = await navigator.locks.query();
  return { held: held.length, pending: pending.length };
}

export async function fireTimeouts(count) {
  await onWorker();
  for (let n = 0; n < count; n++) timers.setTimeout((payload) => payload, n % 50, { n });
  await timers.sleep(100);
}

export async function tickOnCoarseClock() {
  await onWorker();
  const start = performance.now();
  const counts = { native: 0, plain: 0, handle: 0, early: 0 };
  const ticks = [];
  setInterval(() => counts.native++, 10);
  timers.setInterval(
    () => performance.now() < start + 10 * ++counts.plain - 1e-6 && counts.early++,
    10,
  );
  timers.interval((tick) => (counts.handle = ticks.push(tick)), 10);
  await wait(3000);
  const outcome = { ...counts };
  ticks.length = 0;
  block(500);
  const wokeAt = performance.now();
  await settle(200);
  let step = 0;
  for (const before = performance.now(); !step;) step = performance.now() - before;
  return { ...outcome, step, afterStall: ticks.filter(({ due }) => due < wokeAt - 300).length };
}

let spied;
let blocked;

/** Starts a service whose worker tells, when asked, how long it has blocked and how often. */
async function startSpied() {
  const code = `let ms = 0, calls = 0; const { wait } = Atomics;
    Atomics.wait = (...args) => (ms += args[3], calls++, wait(...args));
    addEventListener('message', ({ data }) => data === 'blocked?' && postMessage({ ms, calls }))`;
  const worker = workerWith(code);
  blocked = () =>
    new Promise((resolve) => {
      worker.addEventListener('message', ({ data }) => 'calls' in data && resolve(data));
      worker.postMessage('blocked?');
    });
  return onWorker(timers.createTimers({ createWorker: () => worker }));
}

/** How the worker waits during an action: the share of the time that it blocks, and its slices a second. */
async function blockingDuring(action) {
  const [before, start] = [await blocked(), performance.now()];
  const result = await action();
  const [after, elapsed] = [await blocked(), performance.now() - start];
  return {
    result,
    share: (after.ms - before.ms) / elapsed,
    rate: ((after.calls - before.calls) / elapsed) * 1000,
  };
}

export async function throttleWorker() {
  spied = await startSpied();
  const front = open('/blank');
  const outcome = await whileThrottled(async () => {
    const plain = workerWith('setInterval(() => postMessage(0), 10)');
    let plainTicks = 0;
    plain.onmessage = () => plainTicks++;
    await shareOfTicks(spied, 10, 2000);
    plainTicks = 0;
    const near = await blockingDuring(() => shareOfTicks(spied, 10, 5000));
    const plainShare = plainTicks / 500;
    plain.terminate();

    // The worker blocks toward the first deadline, and must still take each new timer.
    const blocking = spied.setTimeout(() => {}, 1100);
    const lateness = [];
    for (let n = 0; n < 21; n++) {
      const deadline = performance.now() + 1;
      await spied.sleep(1);
      lateness.push(performance.now() - deadline);
    }
    spied.clearTimeout(blocking);

    const id = spied.setTimeout(() => {}, 60_000);
    await wait(1000);
    const distant = await blockingDuring(() => wait(2000));
    spied.clearTimeout(id);
    return { plainShare, near, distant, medianLateness: median(lateness) };
  });
  front.close();
  await until(() => !document.hidden);
  await shareOfTicks(spied, 50, 2500);
  return { ...outcome, visibleAgain: await blockingDuring(() => shareOfTicks(spied, 50, 2000)) };
}
