// What one or two slow timers cost and deliver in a hidden tab, which is what most users have.
import { spawn } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Tab } from '../scripts/browsers/tab.js';
import { HIDDEN, PEERS, SETTLING, TIMEKEEPING, type Case } from './case.js';
import type { Ticks } from './page/timekeeping.js';
import { interleave, mean, median, printSamples, printTarget, ratioOf } from './report.js';
import { cpuOfIntervals } from './tick-cost.js';

const OURS = ['ours', 'our interval()'];
const FLOOR = 'bare worker';
const CPU_TARGETS: Record<string, number> = { ours: 1.25, 'our interval()': 1.35 };

async function settled(open: Parameters<Case['run']>[0]): Promise<Tab> {
  const tab = await open(HIDDEN);
  await sleep(SETTLING);
  await tab.call(TIMEKEEPING, 'confirmThrottled');
  return tab;
}

async function printCpuOverFloor(tab: Tab, names: string[], sampleCount: number): Promise<void> {
  const samples = await cpuOfIntervals(tab, [...names, FLOOR], sampleCount);
  printSamples('ms/s', samples);
  for (const name of names) {
    const { ratio, error } = ratioOf(samples[name], samples[FLOOR]);
    console.log(`  ${name}, over the floor: ${ratio.toFixed(2)} ± ${error.toFixed(2)}`);
    const target = CPU_TARGETS[name];
    if (target) printTarget(`${name}, over the floor`, ratio, 'at most', target);
  }
}

export const ALL_DAY_CASES: Record<string, Case> = {
  cpu: {
    title: "CPU of all the browser's processes, with one 20 ms interval in a hidden tab",
    async run(open) {
      // Four times as many samples halve the margin of error.
      const sampleCount = Number(process.env.CPU_SAMPLES ?? 12);
      await printCpuOverFloor(await settled(open), [...OURS, ...PEERS], sampleCount);
    },
  },

  messages: {
    title: 'Messages between the threads, in a hidden tab',
    async run(open) {
      const tab = await open(HIDDEN);
      await tab.call(TIMEKEEPING, 'confirmThrottled');
      const targets = {
        'a tick of interval()': 1.1,
        'a link of a chain': 2,
        'a minute with a date': 3,
      };
      for (const [name, target] of Object.entries(targets)) {
        printTarget(
          name,
          await tab.call('bench/page/messages.ts', 'messagesFor', name),
          'at most',
          target,
        );
      }
    },
  },

  lateness: {
    title: 'Mean lateness of timeouts in a hidden tab, 100 on each of 5 pages',
    async run(open) {
      const tab = await settled(open);
      const names = ['ours', 'last release', ...PEERS];
      for (const delay of [10, 0]) {
        const pages: number[][][] = [];
        // How the two threads' coarse clocks line up differs with each page.
        await interleave(['page'], { rounds: 5 }, async () => {
          await tab.reload();
          await tab.call(TIMEKEEPING, 'confirmThrottled');
          return pages.push(await tab.call(TIMEKEEPING, 'latenesses', names, delay, 100));
        });
        const means = Object.fromEntries(
          names.map((name, index) => [name, [mean(pages.flatMap((page) => page[index] ?? []))]]),
        );
        printSamples(`ms late after ${delay} ms`, means);
        const best = Math.min(...PEERS.map((name) => mean(means[name])));
        printTarget('ms over the best peer', mean(means.ours) - best, 'at most', 0.3);
      }
    },
  },

  busy: {
    title: 'Ticks of a hidden 10 ms interval over 10 s, with two busy processes for each core',
    async run(open) {
      const tab = await settled(open);
      const hogs = Array.from({ length: 2 * availableParallelism() }, () =>
        spawn(process.execPath, [
          '-e',
          'for (const end = Date.now() + 120_000; Date.now() < end; );',
        ]),
      );
      const names = [...OURS, ...PEERS];
      const rounds: Ticks[][] = [];
      await interleave(['all'], { rounds: 3 }, async () =>
        rounds.push(await tab.call(TIMEKEEPING, 'ticks', names, 10, 10_000)),
      ).finally(() => hogs.forEach((hog) => hog.kill()));
      const samples = Object.fromEntries(
        names.map((name, index) => [name, rounds.map((round) => Number(round[index]?.share))]),
      );
      printSamples('%', samples);
      // A share above 100 means ticks that came too often, which is no better.
      const best = Math.min(100, Math.max(...PEERS.map((name) => median(samples[name]))));
      for (const name of OURS)
        printTarget(
          `${name}, points over the best peer`,
          median(samples[name]) - best,
          'at least',
          0,
        );
    },
  },

  frames: {
    title: 'Animation frames in a hidden tab, over 5 s',
    async run(open) {
      const tab = await settled(open);
      const samples = await interleave(['ours', 'native'], { rounds: 3 }, (name) =>
        tab.call(TIMEKEEPING, 'frameRate', name),
      );
      printSamples('a second', samples);
      printTarget('frames a second', median(samples.ours), 'at least', 57);
    },
  },
};
