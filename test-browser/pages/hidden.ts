import { expect } from 'chai';
import * as timers from 'wakeful-timers';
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

  'install() lets unchanged code keep time': hidden(async () => {
    const { install } = await import('wakeful-timers/install');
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
