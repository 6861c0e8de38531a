import { expect } from 'chai';
import { createTimers } from 'wakeful-timers';
import { block, onWorker, spyOnWarnings, uncaughtDuring, until, wait, workerWith } from './page.js';

function seededRandom(seed) {
  let state = Math.imul(seed + 1, 2654435761) >>> 0;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

// The worker obeys messages that Comlink ignores.
const OBEY = `addEventListener('message', ({ data }) => {
  if (data === 'throw') throw new Error('injected');
  if (data === 'mute') MessagePort.prototype.postMessage = self.postMessage = () => {};
})`;

const FAULTS = [
  (worker) => worker.terminate(),
  (worker) => worker.postMessage('throw'),
  (worker) => worker.postMessage('mute'),
];

function createBreakable(options = {}) {
  const workers = [];
  const createWorker = () =>
    workers[workers.push(options.worker?.(workers.length) ?? workerWith(OBEY)) - 1];
  return { workers, timers: createTimers({ createWorker, backend: options.backend }) };
}

async function survive(seed) {
  const random = seededRandom(seed);
  const fault = FAULTS[seed % 3];
  const isAtStart = random() < 0.3;
  const { timers, workers } = createBreakable({
    worker(index) {
      const worker = workerWith(OBEY);
      if (isAtStart && !index) fault(worker);
      return worker;
    },
  });
  if (!isAtStart) await onWorker(timers);

  const counts = new Uint8Array(10_000);
  let early = 0;
  const ids = Array.from(counts, (_, index) => {
    const delay = random() * 1500;
    const deadline = performance.now() + delay;
    return timers.setTimeout(
      () => (counts[index]++, performance.now() < deadline && early++),
      delay,
    );
  });
  const last = timers.sleep(1500);
  const expected = counts.map(() => 1);
  await new Promise((resolve) => timers.setTimeout(resolve, random() * 1000));
  if (!isAtStart) fault(workers.at(-1));
  ids.forEach((id, index) => {
    if (index % 10) return;
    timers.clearTimeout(id);
    expected[index] = counts[index];
  });
  await last;

  // A fault can come just after the worker's last report, so it is given more to report.
  while (workers.length < 2 || timers.status().backend === 'starting') await timers.sleep(100);
  const wrong = counts.filter((count, index) => count !== expected[index]).length;
  expect({ seed, wrong, early, ...timers.status() }).to.eql({
    seed,
    wrong: 0,
    early: 0,
    backend: 'worker',
  });
  timers.dispose();
}

export const scenarios = {
  async 'across 100 seeded faults, no timer of 10,000 is lost, doubled or early'() {
    let seed = 0;
    const lane = async () => {
      while (seed < 100) await survive(seed++);
    };
    expect(await uncaughtDuring(() => Promise.all(Array.from({ length: 20 }, lane)))).to.eql([]);
  },

  async 'a worker that keeps dying is restarted twice, and then the host takes over'() {
    const warnings = spyOnWarnings();
    const { timers, workers } = createBreakable();
    const seen = [];
    timers.onStatusChange(({ backend }) => {
      seen.push(backend);
      if (backend === 'worker') FAULTS[workers.length - 1](workers.at(-1));
    });
    while (seen.at(-1) !== 'native') await timers.sleep(20);
    expect(seen.join(' ')).to.equal('starting worker starting worker starting worker native');
    expect(warnings).to.eql([timers.status().reason]);
    expect(warnings[0]).to.include('does not answer');
  },

  async "backend 'worker' reports an error instead, and keeps its timers for configure()"() {
    const { timers } = createBreakable({
      backend: 'worker',
      worker: () => workerWith('throw new Error("injected")'),
    });
    let count = 0;
    const errors = await uncaughtDuring(async () => {
      timers.setTimeout(() => count++);
      await until(() => timers.status().reason);
    });
    expect([count, errors.length, timers.status().backend]).to.eql([0, 1, 'idle']);
    expect(errors[0].message).to.include('injected');
    expect(() => timers.setTimeout(() => {})).to.throw('injected');
    timers.configure({ backend: 'native' });
    await timers.sleep(5);
    expect(count).to.equal(1);
  },

  async 'a stalled page is not taken for a dead worker'() {
    const { timers, workers } = createBreakable();
    await onWorker(timers);
    timers.setInterval(() => {}, 10);
    for (let round = 0; round < 3; round++) {
      timers.setTimeout(() => {}, 5);
      await null;
      block(2500);
      await wait(0);
    }
    await timers.sleep(100);
    expect([workers.length, timers.status().backend]).to.eql([1, 'worker']);
  },
};
