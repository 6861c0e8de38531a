import { setTimeout as sleep } from 'node:timers/promises';
import { connectDevtools } from '../scripts/browsers/devtools.js';
import type { Tab } from '../scripts/browsers/tab.js';
import { ALL_DAY_CASES } from './all-day.js';
import { HIDDEN, PEERS, SETTLING, TIMEKEEPING, type Case } from './case.js';
import { watchCpu } from './cpu.js';
import { GROWTH_CASE } from './growth.js';
import type { Ticks } from './page/timekeeping.js';
import { interleave, median, printSamples, printTarget } from './report.js';
import { TABS_CASE } from './tabs.js';

const THROUGHPUT = 'bench/page/throughput.ts';
const LIFECYCLE = 'test-browser/pages/lifecycle.ts';
const ON_WORKERS = ['ours', ...PEERS];
const ALL = [...ON_WORKERS, 'native'];
const RACERS = [...ALL, 'last release'];

/** Times a workload. `targets` tells how many times faster than a peer the first contender should be. */
function race(
  title: string,
  workload: string,
  count: number,
  names: string[],
  targets: Record<string, number>,
  outsideChromium = targets,
): Case {
  return {
    title,
    async run(open, engine) {
      const tab = await open();
      const samples = await interleave(names, { rounds: 9, warmUp: 2 }, (name) =>
        tab.call(THROUGHPUT, workload, name, count),
      );
      printSamples('ms', samples);
      for (const [peer, target] of Object.entries(
        engine === 'chromium' ? targets : outsideChromium,
      )) {
        printTarget(
          `speed over ${peer}`,
          median(samples[peer]) / median(samples[names[0] ?? '']),
          'at least',
          target,
        );
      }
    },
  };
}

/** Runs the contenders' intervals side by side, and prints their shares of the ticks. */
async function sideBySide(
  tab: Tab,
  seconds: number,
): Promise<{ share: number; lastLateness: number }> {
  await tab.call(TIMEKEEPING, 'confirmThrottled');
  const rounds: Ticks[][] = [];
  await interleave(['all'], { rounds: 3 }, async () =>
    rounds.push(await tab.call(TIMEKEEPING, 'ticks', ON_WORKERS, 10, seconds * 1000)),
  );
  const column = (index: number, key: keyof Ticks): number[] =>
    rounds.map((round) => Number(round[index]?.[key]));
  printSamples('%', Object.fromEntries(ALL.map((name, index) => [name, column(index, 'share')])));
  return { share: median(column(0, 'share')), lastLateness: median(column(0, 'lastLateness')) };
}

async function cpuOfInterval(tab: Tab, name: string, period: number): Promise<number> {
  await tab.call(TIMEKEEPING, 'startInterval', name, period);
  await sleep(1000);
  return (await watchCpu(tab.browser.pid, 2)).cpu;
}

export const CASES: Record<string, Case> = {
  'hidden-10ms': {
    title: 'Ticks of a 10 ms interval in a hidden tab, over 30 s',
    async run(open) {
      const { share, lastLateness } = await sideBySide(await open(HIDDEN), 30);
      printTarget('percent of ticks', share, 'at least', 99.5);
      printTarget('lateness of the last tick, ms', lastLateness, 'at most', 2);
    },
  },

  'hidden-1ms': {
    title: 'Ticks of a 1 ms interval in a hidden tab, over 3 s',
    async run(open) {
      const tab = await open(HIDDEN);
      // How the two threads' coarse clocks line up differs with each page, so each sample has its own.
      const samples = await interleave(ON_WORKERS, { rounds: 5 }, async (name) => {
        await tab.reload();
        await tab.call(TIMEKEEPING, 'confirmThrottled');
        return Number((await tab.call<Ticks[]>(TIMEKEEPING, 'ticks', [name], 1, 3000))[0]?.share);
      });
      printSamples('%', samples);
      printTarget('percent of ticks', median(samples.ours), 'at least', 95);
    },
  },

  'coarse-clock': {
    title: "A visible 10 ms interval under privacy.resistFingerprinting, over native's ticks",
    only: 'firefox',
    async run(open) {
      const tab = await open({ preferences: { 'privacy.resistFingerprinting': true } });
      const samples = await interleave(['plain', 'handle'], { rounds: 5 }, async (name) => {
        await tab.reload();
        const counts = await tab.call<Record<string, number>>(LIFECYCLE, 'tickOnCoarseClock');
        return (100 * Number(counts[name])) / Number(counts.native);
      });
      printSamples('%', samples);
      printTarget('percent', Math.min(...Object.values(samples).map(median)), 'at least', 90);
    },
  },

  ...ALL_DAY_CASES,
  tabs: TABS_CASE,

  pairs: race('20,000 set-and-clear pairs', 'setAndClear', 20_000, RACERS, {
    'worker-timers': 30,
    native: 1.5,
  }),
  'clear-later': race(
    '20,000 timers set, then cleared in a later turn',
    'clearLater',
    20_000,
    RACERS,
    { 'worker-timers': 10 },
  ),
  fire: race(
    '20,000 timers fired, microtasks drained between',
    'fire',
    20_000,
    RACERS,
    {
      'worker-timers': 8,
      native: 1.2,
    },
    { native: 1 },
  ),
  reschedule: race(
    '10,000 timers rescheduled 20 times',
    'reschedule',
    10_000,
    [
      'ours',
      'last release',
      'native',
      'retimer',
      'performance.now() alone',
      'now() on a kept object',
    ],
    { native: 10, 'performance.now() alone': 0.77 },
  ),
  'immediate-burst': race(
    'A burst of 20,000 immediates',
    'burst',
    20_000,
    ['our setImmediate', 'last release', 'setimmediate'],
    { setimmediate: 4 },
    { setimmediate: 0.8 },
  ),
  'immediate-chain': race(
    'A chain of 3,000 immediates',
    'chain',
    3000,
    ['our setImmediate', 'last release', 'setimmediate'],
    { setimmediate: 0.8 },
  ),
  'tick-burst': race('A burst of 200,000 microtasks', 'burst', 200_000, ['our nextTick', 'asap'], {
    asap: 1,
  }),

  scale: {
    title: 'Timers with random delays, set and then cleared in a later turn',
    async run(open) {
      const tab = await open();
      const samples = await interleave(['100000', '1000000'], { rounds: 7, warmUp: 1 }, (count) =>
        tab.call(THROUGHPUT, 'clearLater', 'ours', Number(count)),
      );
      printSamples('ms', samples);
      printTarget(
        'ratio of the times',
        median(samples[1_000_000]) / median(samples[100_000]),
        'at most',
        13,
      );
    },
  },

  memory: {
    title: 'Memory for 1,000,000 pending timers',
    only: 'chromium',
    async run(open) {
      const tab = await open();
      const devtools = await connectDevtools(tab.browser);
      await tab.call(THROUGHPUT, 'setAndClear', 'ours', 1);
      await sleep(1000);
      const before = await devtools.heapSizes();
      await tab.call(THROUGHPUT, 'leavePending', 1e6);
      const after = await devtools.heapSizes();
      devtools.close();
      const [page, worker] = [
        (after.page - before.page) / 1e6,
        (after.workers - before.workers) / 1e6,
      ];
      printSamples('bytes a timer', { page: [page], worker: [worker] });
      printTarget('bytes a timer', page + worker, 'at most', 250);
    },
  },

  cold: {
    title: 'Lateness of the first timer on a new page, a 5 ms timeout',
    async run(open) {
      for (const hidden of [false, true]) {
        const tab = await open({ hidden });
        const samples = await interleave(
          ['ours', 'last release', 'worker-timers'],
          { rounds: 15, warmUp: 1 },
          async (name) => {
            await tab.reload();
            if (hidden) await tab.call(TIMEKEEPING, 'confirmThrottled');
            else await tab.call(TIMEKEEPING, 'lateness', 'native', 300);
            return tab.call(TIMEKEEPING, 'lateness', name, 5);
          },
        );
        printSamples('ms', samples);
        printTarget(
          `${hidden ? 'hidden' : 'visible'}: ms after worker-timers`,
          median(samples.ours) - median(samples['worker-timers']),
          'at most',
          0,
        );
      }
    },
  },

  idle: {
    title: 'Wake-ups of the worker thread in 10 s with nothing pending',
    only: 'chromium',
    async run(open) {
      const tab = await open();
      await tab.call(TIMEKEEPING, 'latenesses', ['ours'], 10, 20);
      // The engine's own garbage collection follows the start of a worker by some seconds.
      await sleep(2 * SETTLING);
      const { workers, workerWakeUps } = await watchCpu(tab.browser.pid, 10);
      if (workers !== 1) throw new Error(`Found ${workers} worker threads`);
      printTarget('wake-ups', workerWakeUps, 'at most', 0);
    },
  },

  growth: GROWTH_CASE,

  'throttled-worker': {
    title:
      'With dom.workers.throttling.enabled: ticks of a hidden 10 ms interval over 10 s, then CPU',
    only: 'firefox',
    async run(open) {
      const tab = await open({
        ...HIDDEN,
        preferences: { 'dom.workers.throttling.enabled': true },
      });
      printTarget('percent of ticks', (await sideBySide(tab, 10)).share, 'at least', 95);
      const periods: Record<string, number> = {
        'every 10 ms': 10,
        'every second': 1000,
        'every minute': 60_000,
        'no timer': 0,
      };
      const cpu = (name: string): Promise<number> =>
        cpuOfInterval(tab, periods[name] ? 'ours' : name, Number(periods[name]));
      printSamples('ms/s', await interleave(Object.keys(periods), { rounds: 11, warmUp: 1 }, cpu));
    },
  },
};
