// Other code that touches the timers of the same page: fake clocks, wrappers and our earlier releases.
import { expect } from 'chai';
import * as timers from 'wakeful-timers';
import { install } from 'wakeful-timers/install';
import { block, onWorker, spyOnWorkers, until, wait } from './page.js';

/** Uses the copies in this order, and checks that no id of one means anything to the other. */
async function checkCopies(...copies) {
  const fired = [];
  const ids = copies.map((copy, index) => [
    copy.setTimeout(() => fired.push(`timeout ${index}`), 50),
    copy.setTimeoutAt(() => fired.push(`date ${index}`), Date.now() + 50),
  ]);
  for (const copy of copies) copy.clearTimeout(copy.setTimeout(() => fired.push('cleared'), 10));
  copies.forEach((copy, index) => ids[1 - index].forEach((id) => copy.clearTimeout(id)));
  const immediates = copies.map((copy, index) =>
    copy.setImmediate(() => fired.push(`immediate ${index}`)),
  );
  expect([new Set(ids.flat()).size, new Set(immediates).size]).to.eql([4, 2]);

  const undo = copies.map((copy) => copy.install());
  await new Promise((resolve) => setTimeout(resolve, 20));
  for (const copy of copies) await (await onWorker(copy)).sleep(100);
  for (const uninstall of undo.reverse()) uninstall();
  expect(fired.sort()).to.eql([
    'date 0',
    'date 1',
    'immediate 0',
    'immediate 1',
    'timeout 0',
    'timeout 1',
  ]);
}

function besideRelease(commit) {
  const path = `/.cache/released/${commit}/index.js`;
  const current = { ...timers, install };
  const scenario = (run) => Object.assign(run, { needsReleases: true });
  return {
    [`release ${commit} and then this one work on one page`]: scenario(async () =>
      checkCopies(await import(path), current),
    ),
    [`this release and then ${commit} work on one page`]: scenario(async () =>
      checkCopies(current, await import(path)),
    ),
  };
}

async function checkKeepsWorker(wrap) {
  const native = { setTimeout, Date };
  await wrap();
  expect({ setTimeout, Date }).not.to.eql(native);
  await onWorker();
  await new Promise((resolve) => timers.setTimeoutAt(resolve, Date.now() + 20));
}

/**
 * Runs equal intervals with no worker, while every seventh host interval takes `pause` ms to set.
 * The period is long, because a stall of a whole period may change their order.
 */
async function checkTickOrder(pause) {
  const period = 700;
  const native = setInterval;
  let calls = 0;
  window.setInterval = (...args) => (block(++calls % 7 ? 0 : pause), native(...args));
  timers.configure({ backend: 'native' });
  let log = '';
  const ticks = [];
  // Ticks that begin 2 or 3 ms apart are the closest that can be given different waits.
  [0.3, 2, 2, 3, 2].forEach((work, index) =>
    timers.setInterval(() => ((log += index), block(work)), period),
  );
  timers.interval((tick) => ticks.push(tick), period);
  await until(() => log.length >= 50);
  expect(calls, 'host intervals').to.be.at.least(50);
  expect(log.slice(0, 50)).to.equal('01234'.repeat(10));
  const periods = (ticks.at(-1).due - ticks[0].due) / period;
  expect(periods).to.be.closeTo(Math.round(periods), 1e-4);
}

export const scenarios = {
  ...besideRelease('28d0656'),
  ...besideRelease('272a0c0'),
  ...besideRelease('d0aa133'),

  async "Sinon's clock drives our timers as it does native ones, and the worker comes after it"() {
    const workers = spyOnWorkers();
    const { default: FakeTimers } = await import('@sinonjs/fake-timers');
    const play = (api) => {
      const clock = FakeTimers.install();
      const log = [];
      for (const delay of [1, 100]) api.setTimeout(() => log.push(clock.now), delay);
      api.setInterval(() => log.push(clock.now), 40);
      clock.tick(100);
      clock.uninstall();
      return log;
    };
    expect([play(window), play(timers), workers]).to.eql([[1, 40, 80, 100], [1, 40, 80, 100], []]);
    await onWorker();
    const real = timers.sleep(100);
    const log = play(timers);
    await Promise.all([real, wait(100)]);
    expect(log).to.eql([1, 40, 80, 100]);
  },

  async 'a fake Date and performance that were there for the first timer do not outlive their clock'() {
    const { default: FakeTimers } = await import('@sinonjs/fake-timers');
    for (const toFake of [['Date'], ['performance'], ['Date', 'performance']]) {
      const service = timers.createTimers();
      const clock = FakeTimers.install({ toFake, now: new Date(2020, 0, 1) });
      const fired = [];
      service.setTimeout(() => fired.push('under it'), 10);
      clock.uninstall();
      service.setTimeout(() => fired.push('delay'), 20);
      service.setTimeoutAt(() => fired.push('date'), Date.now() + 100);
      await until(() => fired.length === 3, 4000);
      await onWorker(service);
      service.dispose();
    }
  },

  async 'a clock that fakes only setInterval drives our intervals, beside a running worker'() {
    const { default: FakeTimers } = await import('@sinonjs/fake-timers');
    await onWorker();
    const clock = FakeTimers.install({ toFake: ['setInterval', 'clearInterval'] });
    const counts = [0, 0];
    setInterval(() => counts[0]++, 100);
    timers.setInterval(() => counts[1]++, 100);
    clock.tick(1000);
    clock.uninstall();
    await timers.sleep(250);
    expect(counts).to.eql([10, 10]);
  },

  async "a fake clock that we do not know keeps the worker, and drives our timers with backend 'native'"() {
    const waits = [];
    await checkKeepsWorker(() => {
      window.setTimeout = (callback) => waits.push(callback);
      // The native function would take these ids for those of the scenario's own waits.
      window.clearTimeout = () => {};
    });
    timers.configure({ backend: 'native' });
    let hasFired = false;
    timers.setTimeout(() => (hasFired = true), 60_000);
    waits.at(-1)();
    expect(hasFired).to.equal(true);
  },

  'Sentry costs no worker': () =>
    checkKeepsWorker(async () => {
      const { init, browserApiErrorsIntegration } = await import('@sentry/browser');
      const transport = () => ({ send: async () => ({}), flush: async () => true });
      init({
        dsn: `http://key@${location.host}/1`,
        transport,
        defaultIntegrations: [browserApiErrorsIntegration()],
      });
    }),
  'Zone.js costs no worker': () => checkKeepsWorker(() => import('zone.js')),
  'install() costs no worker': () => checkKeepsWorker(install),
  'a Date that an extension has replaced costs no worker': () =>
    checkKeepsWorker(() => {
      const { now } = Date;
      window.Date = class extends Date {
        static now = () => now() + 3_600_000;
      };
    }),

  'with no worker, equal intervals keep their order, and do not drift': () => checkTickOrder(0),
  'with no worker, equal intervals keep their order through short pauses': () => checkTickOrder(4),

  async 'with no worker, timers are never early'() {
    timers.configure({ backend: 'native' });
    const earliness = [];
    for (let n = 0; n < 100; n++) {
      const deadline = performance.now() + n / 7;
      timers.setTimeout(() => earliness.push(deadline - performance.now()), n / 7);
    }
    await until(() => earliness.length === 100);
    expect(Math.max(...earliness)).to.be.at.most(0);
  },
};
