import { expect } from 'chai';
import * as timers from 'wakeful-timers';
import * as frames from 'wakeful-timers/frames';
import { install } from 'wakeful-timers/install';
import { gapsOf, median, shareOfPossibleTicks, shareOfTicks } from './busy-machine.js';
import { frameRules } from './frames.js';
import { block, onWorker, wait, whileThrottled } from './page.js';

const { interval, setImmediate, sleep, timeout } = timers;
const hidden = (scenario) => () => whileThrottled(() => onWorker().then(scenario));

async function collect(handle) {
  const ticks = [];
  for await (const tick of handle) ticks.push(tick);
  return ticks;
}

// The margins are wide, but a throttled timer, which takes a second each time, still exceeds them.
export const scenarios = {
  'the first timer of a page does not wait for a throttled native one': () =>
    whileThrottled(async () => {
      // The page has just woken for a native timer, and a new one must be too late to join it.
      block(20);
      // Any throttled timer that ours waited for would fire after this native one.
      const first = Promise.race([wait(1).then(() => 'native'), sleep(10).then(() => 'ours')]);
      expect(await first).to.equal('ours');
    }),

  'a 10 ms interval keeps its ticks': hidden(async () => {
    expect(await shareOfTicks(timers, 10, 5000)).to.be.above(0.8);
  }),

  'a paused timeout waits out its remainder': hidden(async () => {
    const [remainders, lateness] = [[], []];
    for (let round = 0; round < 5; round++) {
      let handle;
      const fired = new Promise((resolve) => (handle = timeout(resolve, 700)));
      await sleep(500);
      handle.pause();
      const { remaining } = handle;
      expect(remaining).to.be.at.most(201);
      await sleep(300);
      expect(handle.state).to.equal('paused');
      const resumedAt = performance.now();
      handle.resume();
      await fired;
      lateness.push(performance.now() - resumedAt - remaining);
      remainders.push(remaining);
    }
    expect(Math.max(...remainders)).to.be.above(100);
    expect(Math.min(...lateness)).to.be.at.least(-0.001);
    expect(median(lateness)).to.be.below(300);
  }),

  'a backoff is followed': hidden(async () => {
    const ticks = await collect(
      interval(() => {}, timers.backoff.fibonacci({ unit: 100, maxAttempts: 7 }), {
        missed: 'burst',
      }),
    );
    expect(ticks.map(({ due }) => Math.round(due - ticks[0].due))).to.eql([
      0, 100, 300, 600, 1100, 1900, 3200,
    ]);
    expect(median(ticks.map(({ lateness }) => lateness))).to.be.below(300);
  }),

  'async polling keeps its pace, with no overlap': hidden(async () => {
    const start = performance.now();
    const ticks = await collect(interval(() => sleep(30), Array(15).fill(20), { mode: 'delay' }));
    expect(ticks).to.have.length(15);
    expect(performance.now() - start).to.be.within(749, 7000);
  }),

  'immediates are not throttled': hidden(async () => {
    const start = performance.now();
    for (let n = 0; n < 1000; n++) await new Promise(setImmediate);
    expect(performance.now() - start).to.be.below(10_000);
  }),

  'a schedule of dates and a countdown keep time': hidden(async () => {
    const offsets = [];
    const handle = interval(() => offsets.push(Date.now() % 400), timers.aligned(400));
    const values = [];
    await new Promise((resolve) =>
      timers.countdown(
        ({ remaining }) => (values.push(remaining), remaining || resolve()),
        Date.now() + 5900,
        { step: 400 },
      ),
    );
    handle.clear();
    // Of the 16 values, a stall can skip a few. A throttled timer would show only seven.
    const steps = Array.from({ length: 16 }, (_, index) => 6000 - 400 * index);
    expect(values).to.eql(steps.filter((step) => values.includes(step)));
    expect(values.at(-1)).to.equal(0);
    expect(Math.min(values.length, offsets.length)).to.be.at.least(10);
    expect(median(offsets)).to.be.below(100);
  }),

  'an installed chain of zero delays waits 1 ms from its sixth level, and keeps going': hidden(
    async () => {
      const uninstall = install();
      for (const link of [
        (next) => setTimeout(next),
        (next) => new Promise((resolve) => setTimeout(resolve)).then(next),
      ]) {
        const start = performance.now();
        let links = 0;
        await new Promise(function step(resolve) {
          if (links++ === 200) resolve();
          else link(() => step(resolve));
        });
        expect(performance.now() - start).to.be.within(180, 10_000);
      }
      uninstall();
    },
  ),

  'frames follow the native rules': hidden(() => frameRules(frames)),

  'installed frames come 60 times a second, where native ones all but stop': hidden(async () => {
    const record = (request) => {
      const times = [];
      const draw = () => (times.push(performance.now()), request(draw));
      return (request(draw), times);
    };
    const native = record(requestAnimationFrame);
    install({ animationFrames: true });
    const share = await shareOfPossibleTicks(1000 / 60, async () => {
      const ours = record(requestAnimationFrame);
      await sleep(3000);
      expect(median(gapsOf(ours))).to.be.closeTo(1000 / 60, 3);
      return ours.length;
    });
    expect(share).to.be.above(0.7);
    expect(native.length).to.be.below(10);
  }),

  'install() lets unchanged code keep time': hidden(async () => {
    const uninstall = install();
    const share = await shareOfTicks(
      {
        setInterval: (...args) => setInterval(...args),
        clearInterval: (id) => clearInterval(id),
        sleep,
      },
      10,
      5000,
    );
    uninstall();
    expect(share).to.be.above(0.8);
  }),
};
