// Ways to measure real time that hold on a machine which stalls now and then.
import { expect } from 'chai';
import { wait } from './page.js';

export { median, quantile } from '../../bench/report.js';

export const gapsOf = (times) => times.slice(1).map((time, index) => time - times[index]);

const countWithin = (times, from, ms) =>
  times.filter((time) => time >= from && time < from + ms).length;

/** Gives other work `ms` to finish. It waits in ten steps, so a stall uses up only one of them. */
export async function settle(ms) {
  for (let step = 0; step < 10; step++) await wait(ms / 10);
}

/** Starts a bare worker that posts once a period. It blocks in between, which no browser throttles. */
async function startMetronome(period) {
  const code = `const { buffer } = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
    for (const cell = new Int32Array(buffer); ; ) {
      postMessage(0);
      Atomics.wait(cell, 0, 0, ${period} - (performance.now() % ${period}));
    }`;
  const worker = new Worker(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })));
  await new Promise((onmessage, onerror) => Object.assign(worker, { onmessage, onerror }));
  return worker;
}

/**
 * Runs `countTicks`, and gives its result as a share of the ticks that were possible meanwhile.
 * A tick was possible when a bare worker's message reached the page, so a stall counts for neither.
 */
export async function shareOfPossibleTicks(period, countTicks) {
  const metronome = await startMetronome(period);
  const arrivals = [];
  metronome.onmessage = () => arrivals.push(performance.now());
  const start = performance.now();
  const ticks = await countTicks();
  const periods = (performance.now() - start) / period;
  metronome.terminate();
  // The messages that wait through a stall of the page arrive together, and count as one.
  const possible = arrivals.filter((time, at) => at === 0 || time - arrivals[at - 1] > period / 4);
  // If our own timers kept blocking the page, that would look like a stall. So the page must have
  // been mostly free for at least one half second.
  const best = Math.max(...possible.map((from) => countWithin(possible, from, 500)));
  expect(best, "a bare worker's ticks in the best 500 ms").to.be.above(250 / period);
  expect(ticks, 'ticks, against the periods that passed').to.be.at.most(periods + 2);
  return ticks / possible.length;
}

/** The share of the possible ticks that an interval delivers within `duration` ms. */
export const shareOfTicks = (timers, period, duration) =>
  shareOfPossibleTicks(period, async () => {
    let ticks = 0;
    const id = timers.setInterval(() => ticks++, period);
    await timers.sleep(duration);
    timers.clearInterval(id);
    return ticks;
  });
