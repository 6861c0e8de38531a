import { expect } from 'chai';
import * as timers from 'wakeful-timers';
import * as frames from 'wakeful-timers/frames';
import { install } from 'wakeful-timers/install';
import { frameRules } from './frames.js';
import { onWorker, shareOfTicks, whileThrottled } from './page.js';

const { interval, setImmediate, sleep, timeout } = timers;
const hidden = (scenario) => () => whileThrottled(() => onWorker().then(scenario));

async function collect(handle) {
  const ticks = [];
  for await (const tick of handle) ticks.push(tick);
  return ticks;
}

// The margins are wide, yet far inside the whole seconds to which a native timer is held.
export const scenarios = {
  'the first timer of a page does not wait for a throttled native one': () =>
    whileThrottled(async () => {
      const start = performance.now();
      await sleep(10);
      expect(performance.now() - start).to.be.below(700);
    }),

  'a 10 ms interval keeps its ticks': hidden(async () => {
    expect(await shareOfTicks(timers, 10, 5000)).to.be.within(0.9, 1);
  }),

  'a paused timeout waits out its remainder': hidden(async () => {
    let handle;
    const fired = new Promise((resolve) => (handle = timeout(resolve, 500)));
    await sleep(100);
    handle.pause();
    const { remaining } = handle;
    await sleep(900);
    const resumedAt = performance.now();
    handle.resume();
    await fired;
    expect(remaining).to.be.within(100, 401);
    expect(performance.now() - resumedAt - remaining).to.be.within(-0.001, 500);
  }),

  'a backoff is followed': hidden(async () => {
    const ticks = await collect(
      interval(() => {}, timers.backoff.fibonacci({ unit: 100, maxAttempts: 5 }), {
        missed: 'burst',
      }),
    );
    expect(ticks.map(({ due }) => Math.round(due - ticks[0].due))).to.eql([0, 100, 300, 600, 1100]);
    expect(Math.max(...ticks.map(({ lateness }) => lateness))).to.be.below(500);
  }),

  'async polling keeps its pace, with no overlap': hidden(async () => {
    const start = performance.now();
    const ticks = await collect(interval(() => sleep(30), Array(15).fill(20), { mode: 'delay' }));
    expect(ticks).to.have.length(15);
    expect(performance.now() - start).to.be.within(749, 2500);
  }),

  'immediates run at full speed': hidden(async () => {
    const start = performance.now();
    for (let n = 0; n < 3000; n++) await new Promise(setImmediate);
    expect(performance.now() - start).to.be.below(3000);
  }),

  'a schedule of dates and a countdown keep time': hidden(async () => {
    const offsets = [];
    const handle = interval(() => offsets.push(Date.now() % 400), timers.aligned(400));
    const values = [];
    await new Promise((resolve) =>
      timers.countdown(
        ({ remaining }) => (values.push(remaining), remaining || resolve()),
        Date.now() + 1900,
        { step: 400 },
      ),
    );
    handle.clear();
    expect(values).to.eql([2000, 1600, 1200, 800, 400, 0]);
    expect(offsets.length).to.be.at.least(4);
    expect(offsets.sort((a, b) => a - b)[2]).to.be.below(100);
  }),

  'an installed chain of zero delays waits 1 ms from its sixth level, and keeps going': hidden(
    async () => {
      const uninstall = install();
      for (const link of [
        (next) => setTimeout(next),
        (next) => new Promise((resolve) => setTimeout(resolve)).then(next),
      ]) {
        let links = 0;
        const end = performance.now() + 500;
        await new Promise(function step(resolve) {
          if (performance.now() > end) resolve();
          else link(() => step(resolve, links++));
        });
        expect(links).to.be.within(30, 520);
      }
      uninstall();
    },
  ),

  'frames follow the native rules': hidden(() => frameRules(frames)),

  'installed frames come 60 times a second, where native ones all but stop': hidden(async () => {
    const count = (request) => {
      const counter = { frames: 0 };
      const draw = () => (counter.frames++, request(draw));
      return (request(draw), counter);
    };
    const native = count(requestAnimationFrame);
    install({ animationFrames: true });
    const ours = count(requestAnimationFrame);
    await sleep(3000);
    expect(ours.frames).to.be.within(140, 190);
    expect(native.frames).to.be.below(10);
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
      2000,
    );
    uninstall();
    expect(share).to.be.above(0.8);
  }),
};
