import { setTimeout as sleep } from 'node:timers/promises';
import type { Tab } from '../scripts/browsers/tab.js';
import { TIMEKEEPING } from './case.js';
import { watchCpu } from './cpu.js';
import { interleave, median, type Samples } from './report.js';

const PERIOD = 20;
const SECONDS = 0.6;
/** A browser's own work spoils a round now and then, so each sample is the median of this many. */
const ROUNDS_PER_SAMPLE = 5;
const IDLE = 'no timer';

/**
 * The CPU that each contender's interval adds to a hidden tab with no timer, in ms a second. What a
 * wake-up costs on a shared machine changes from second to second, so the turns are many and short.
 */
export async function cpuOfIntervals(
  tab: Tab,
  contenders: string[],
  sampleCount: number,
): Promise<Samples> {
  // A timer that runs all day has been compiled. Fast ticks get each contender there sooner.
  for (const name of contenders) {
    await tab.call(TIMEKEEPING, 'startInterval', name, 1);
    await sleep(3500);
  }
  const plan = { rounds: sampleCount * ROUNDS_PER_SAMPLE };
  const rounds = await interleave([IDLE, ...contenders], plan, async (name) => {
    await tab.call(TIMEKEEPING, 'startInterval', name, PERIOD);
    await sleep(110);
    return (await watchCpu(tab.browser.pid, SECONDS)).cpu;
  });
  await tab.call(TIMEKEEPING, 'confirmThrottled');

  const sample = (name: string, index: number): number =>
    median(rounds[name]?.slice(index * ROUNDS_PER_SAMPLE, (index + 1) * ROUNDS_PER_SAMPLE));
  const samplesOf = (name: string): number[] =>
    Array.from({ length: sampleCount }, (_, at) => sample(name, at) - sample(IDLE, at));
  return Object.fromEntries(contenders.map((name) => [name, samplesOf(name)]));
}
