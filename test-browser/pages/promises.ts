import { expect } from 'chai';
import { createTimers, interval, sleep } from 'wakeful-timers';
import { watchTraffic } from '../../scripts/browsers/traffic.js';
import { gapsOf, median, quantile, settle } from './busy-machine.js';
import { block, onWorker, uncaughtDuring, until, wait, workerWith } from './page.js';

const spread = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Counts the messages between the threads during an action. */
async function trafficDuring(action) {
  const traffic = watchTraffic();
  const timers = await onWorker(createTimers());
  try {
    await action(timers, traffic);
  } finally {
    timers.dispose();
    traffic.stop();
  }
}

const received = ({ byPort, byWorker }) => byPort + byWorker;

/** Moves the page's wall clock two hours on, and either the worker's too or ends the worker. */
async function checkMovedClock(fate, patience) {
  const code = `const { now } = Date;
    addEventListener('message', ({ data }) => data === 'move' && (Date.now = () => now() + 7_200_000))`;
  let worker;
  const timers = await onWorker(createTimers({ createWorker: () => (worker = workerWith(code)) }));
  const { now } = Date;
  const fired = [];
  for (const minutes of [60, 30])
    timers.setTimeoutAt(() => fired.push(minutes), now() + minutes * 60_000);
  timers.setTimeout(() => fired.push('delay'), 3_600_000);
  await timers.sleep(50);
  Date.now = () => now() + 7_200_000;
  if (fate === 'move') worker.postMessage('move');
  else worker.terminate();
  await until(() => fired.length > 1, patience).finally(() => (Date.now = now));
  timers.dispose();
  expect(fired).to.eql([30, 60]);
}

export const scenarios = {
  async '1. a timer is never early'() {
    const { setTimeout } = await onWorker();
    const early = await Promise.all(
      spread(500, async (index) => {
        const delay = (index * 0.37) % 60;
        const deadline = performance.now() + delay;
        return (
          deadline -
          (await new Promise((resolve) => setTimeout(() => resolve(performance.now()), delay)))
        );
      }),
    );
    expect(Math.max(...early)).to.be.at.most(0);
  },

  async '2. a timer fires once, and never after a clear that races its report'() {
    const { setTimeout, setInterval, clearTimeout } = await onWorker();
    const counts = spread(200, () => 0);
    const ids = spread(200, (index) =>
      (index % 4 ? setTimeout : setInterval)(() => counts[index]++, 5),
    );
    await null;
    block(50);
    ids.forEach((id, index) => index % 2 || clearTimeout(id));
    await sleep(50);
    expect(counts).to.eql(spread(200, (index) => index % 2));
  },

  async '3. timers fire by deadline, then by creation'() {
    const { setTimeout } = await onWorker();
    const fired = [];
    const set = (delay) => {
      const earliest = performance.now() + delay;
      const id = setTimeout(() => {
        fired.push({ id, delay, earliest, latest });
        if (fired.length < 1500) set(id % 3);
      }, delay);
      const latest = performance.now() + delay;
    };
    spread(500, (index) => set((index * 7) % 20));
    await until(() => fired.length === 1999);
    fired.slice(1).forEach((timer, index) => {
      const before = fired[index];
      expect(timer.latest).to.be.at.least(before.earliest);
      if (timer.delay === before.delay) expect(timer.id).to.be.above(before.id);
    });
  },

  async '4. microtasks drain between callbacks, to the end of a chain'() {
    const { setTimeout } = await onWorker();
    const log = [];
    const callback = async (index) => {
      log.push(index);
      for (let depth = 0; depth < 30; depth++) await null;
      log.push(index);
    };
    spread(500, (index) => setTimeout(callback, 5, index));
    await null;
    block(30);
    await sleep(10);
    expect(log).to.eql(spread(1000, (index) => index >> 1));
  },

  async '5. a throw reaches the error event, and harms nothing else'() {
    const { setTimeout, setInterval, clearInterval } = await onWorker();
    const error = new Error('expected by the test');
    const fail = () => {
      throw error;
    };
    let [ticks, others] = [0, 0];
    const errors = await uncaughtDuring(async () => {
      const id = setInterval(() => fail(++ticks === 3 && clearInterval(id)), 5);
      spread(40, (index) => setTimeout(index % 20 ? () => others++ : fail, 5));
      await until(() => ticks === 3 && others === 38);
    });
    expect(errors).to.have.length(5);
    for (const reported of errors) expect(reported).to.equal(error);
  },

  async '6. an interval does not drift, though each tick works 20 of its 50 ms'() {
    const { setInterval, clearInterval } = await onWorker();
    const start = performance.now();
    const times = [];
    const id = setInterval(() => (times.push(performance.now() - start), block(20)), 50);
    await until(() => times.length >= 60);
    clearInterval(id);
    expect(median(gapsOf(times))).to.be.closeTo(50, 10);
    const phases = times.slice(-30).map((time) => time % 50);
    expect(quantile(phases, 1 / 3)).to.be.below(10);
  },

  async '6. after a stall, one tick tells what was missed'() {
    await onWorker();
    const ticks = [];
    const handle = interval((tick) => ticks.push(tick), 50);
    await null;
    block(520);
    await until(() => ticks.length > 1);
    handle.clear();
    expect(ticks[0].missed).to.be.at.least(9);
    expect(ticks[1].due - ticks[0].due).to.be.closeTo((ticks[0].missed + 1) * 50, 0.001);
  },

  '6. a stalled page finds a bounded number of messages, and no burst': () =>
    trafficDuring(async (timers, traffic) => {
      const times = [];
      const start = performance.now();
      timers.setInterval(() => times.push(performance.now()), 2);
      await timers.sleep(20);
      traffic.reset();
      times.length = 0;
      block(2000);
      const woke = performance.now();
      await timers.sleep(20);
      const periodsSince = (performance.now() - woke) / 2;
      expect(woke - start).to.be.above(2000);
      expect(received(traffic)).to.be.below(400 + 3 * periodsSince);
      expect(times.length).to.be.within(1, periodsSince + 3);
    }),

  async '7. any delay works'() {
    const { setTimeout, clearTimeout } = await onWorker();
    const fired = [];
    const delays = [2 ** 31, 30 * 86_400_000, Infinity, -1, NaN, undefined, '20'];
    const ids = delays.map((delay) => setTimeout(() => fired.push(delay), delay));
    await sleep(100);
    ids.forEach(clearTimeout);
    expect(fired).to.eql([-1, NaN, undefined, '20']);
  },

  async '7. a zero period does not starve the page'() {
    const { setInterval, clearInterval } = await onWorker();
    let ticks = 0;
    const id = setInterval(() => (ticks++, block(2)), 0);
    await settle(100);
    await new Promise(requestAnimationFrame);
    clearInterval(id);
    expect(ticks).to.be.above(2);
  },

  async '8. ids come from one pool, away from native ones'() {
    const timers = await onWorker();
    const fired = [];
    const ids = ['setTimeout', 'setInterval', 'setTimeout'].map((name, index) =>
      timers[name](() => fired.push(index), 5),
    );
    timers.clearInterval(ids[0]);
    timers.clearTimeout(ids[1]);
    clearTimeout(ids[2]);
    timers.clearTimeout(setTimeout(() => fired.push('native'), 5));
    await Promise.all([sleep(30), wait(30)]);
    expect(fired).to.have.members([2, 'native']);
    for (const id of ids) expect(Number.isInteger(id) && (id | 0) > 1e8).to.equal(true);
  },

  async '9. a callback that is no function throws at the call'() {
    const timers = await onWorker();
    for (const name of ['setTimeout', 'setInterval', 'setTimeoutAt', 'setImmediate', 'nextTick']) {
      expect(() => timers[name]('alert(1)', 1)).to.throw(TypeError, 'callback must be a function');
    }
  },

  '10. nothing wakes while nothing is pending': () =>
    trafficDuring(async (timers, traffic) => {
      const id = timers.setInterval(() => {}, 5);
      await timers.sleep(50);
      timers.clearInterval(id);
      await settle(300);
      const native = setTimeout;
      let hostTimers = 0;
      globalThis.setTimeout = (...args) => (hostTimers++, native(...args));
      traffic.reset();
      timers.clearTimeout(timers.setTimeout(() => {}, 10));
      await wait(2500);
      globalThis.setTimeout = native;
      expect({ sent: traffic.sent, received: received(traffic), hostTimers }).to.eql({
        sent: 0,
        received: 0,
        hostTimers: 0,
      });
    }),

  'the 10,000 timers of one turn cross in one batch': () =>
    trafficDuring(async (timers, traffic) => {
      await settle(300);
      traffic.sent = 0;
      spread(10_000, () => timers.setTimeout(() => {}, 60_000));
      await null;
      expect(traffic.sent).to.equal(1);
    }),

  async 'extra arguments arrive as the same objects'() {
    const { setTimeout } = await onWorker();
    const args = [document.body, () => {}];
    const received = await new Promise((resolve) =>
      setTimeout((...values) => resolve(values), 1, ...args),
    );
    expect(received).to.have.ordered.members(args);
  },

  "batches take the port, and reports the worker's own messages": () =>
    trafficDuring(async (timers, traffic) => {
      traffic.reset();
      const order = [];
      for (const delay of [60, 20, 40]) timers.setTimeout(() => order.push(delay), delay);
      for await (const { count } of timers.interval(() => {}, 20)) if (count === 100) break;
      expect(order).to.eql([20, 40, 60]);
      expect(traffic.byWorker).to.be.at.least(100);
      expect(traffic.sent, 'batches for 100 ticks of a handle').to.be.within(1, 50);
    }),

  'a far date costs no messages': () =>
    trafficDuring(async (timers, traffic) => {
      timers.setTimeoutAt(() => {}, Date.now() + 30 * 86_400_000);
      await settle(500);
      traffic.reset();
      await wait(3000);
      expect(traffic.sent + received(traffic)).to.equal(0);
    }),

  'setTimeoutAt follows a system clock that is moved, and a plain delay does not': () =>
    checkMovedClock('move', 4000),
  'a date is not lost if the worker dies and the clock moves': () =>
    checkMovedClock('terminate', 10_000),
};
