import { setTimeout as sleep } from 'node:timers/promises';
import { connectDevtools } from '../scripts/browsers/devtools.js';
import type { Engine } from '../scripts/browsers/find.js';
import { openTabs, type Tab } from '../scripts/browsers/tab.js';
import { HIDDEN, SETTLING, TIMEKEEPING, type Case } from './case.js';
import { watchCpu } from './cpu.js';
import type { Contender, Seen } from './page/tabs.js';
import { interleave, median, printSamples, printTarget } from './report.js';

const PAGE = 'bench/page/tabs.ts';
const CONTENDERS: Contender[] = ['this version', 'last release', 'leader election', 'no timer'];
/** For each period, the target for this version's CPU as a share of the last release's. */
const CPU_SHARES = new Map([
  [100, 0.34],
  [1000, 0.5],
]);
const CPU_SECONDS = 3;
const PERIOD = 100;
/** The number of ticks between one tab's going and the next one's. */
const STRETCH = 30;

/** Returns a function that freezes the tab. Attaching takes too long to do between two runs. */
async function freezerOf(tab: Tab): Promise<() => Promise<unknown>> {
  const address = await tab.call(PAGE, 'address');
  const devtools = await connectDevtools(tab.browser);
  const [session] = await devtools.attach('page', String(address));
  return () => devtools.send('Page.setWebLifecycleState', { state: 'frozen' }, session);
}

const takeFrom = (tabs: Iterable<Tab>): Promise<Seen[]> =>
  Promise.all([...tabs].map((tab) => tab.call<Seen>(PAGE, 'take')));

/** Joins a new timer in each tab, and lets its first ticks pass. */
async function join(tabs: Tab[], contender: Contender, period: number): Promise<void> {
  const name = String(Math.random());
  await Promise.all(tabs.map((tab) => tab.call(PAGE, 'join', contender, name, period)));
  await sleep(1000 + 1.5 * period);
  await takeFrom(tabs);
}

/** The contenders take turns, with each other and with no timer, which shows what ten tabs cost. */
async function measureCost(tabs: Tab[], pid: number, period: number, share: number): Promise<void> {
  const own: Seen[] = [];
  const samples = await interleave(CONTENDERS, { rounds: 7, warmUp: 1 }, async (contender) => {
    await join(tabs, contender as Contender, period);
    const { cpu } = await watchCpu(pid, CPU_SECONDS);
    const seen = await takeFrom(tabs);
    if (contender !== 'no timer' && !seen.every(({ results }) => results))
      throw new Error(`With ${contender}, a tab got no result`);
    if (contender === 'this version') own.push(...seen);
    return cpu;
  });
  printSamples(`ms/s at ${period} ms`, samples);
  const transactions = own.reduce((total, seen) => total + seen.transactions, 0);
  const runs = own.flatMap((seen) => seen.runs).length;
  printTarget('transactions for a tick', transactions / runs, 'at most', 2.5);
  const over = (other: Contender): number =>
    median(samples['this version']) / median(samples[other]);
  printTarget("CPU, as a share of the last release's", over('last release'), 'at most', share);
  printTarget("CPU, as a multiple of the leader's", over('leader election'), 'at most', 2);
}

/** Twice, the tab that ran last is closed. In Chromium, the next one is then frozen. */
async function measureGaps(all: Tab[], engine: Engine): Promise<void> {
  await join(all, 'this version', PERIOD);
  const tabs = new Set(all);
  const start = Date.now();
  const runs: number[] = [];
  for (const fate of engine === 'chromium' ? ['close', 'close', 'freeze'] : ['close', 'close']) {
    await sleep(STRETCH * PERIOD);
    const lists = (await takeFrom(tabs)).map((seen) => seen.runs);
    runs.push(...lists.flat());
    const latest = Math.max(...lists.flat());
    const tab = [...tabs][lists.findIndex((list) => list.includes(latest))] as Tab;
    const stop = fate === 'close' ? () => tab.leave() : await freezerOf(tab);
    // Halfway between two runs.
    await sleep(PERIOD - ((Date.now() - latest + PERIOD / 2) % PERIOD));
    runs.push(...(await tab.call<Seen>(PAGE, 'take')).runs);
    tabs.delete(tab);
    await stop();
  }
  await sleep(STRETCH * PERIOD);
  const end = Date.now();
  runs.push(...(await takeFrom(tabs)).flatMap((seen) => seen.runs));

  const ticks = Math.round((end - start) / PERIOD);
  const times = runs.filter((time) => time >= start && time < end).sort((a, b) => a - b);
  const gaps = [...times, end].slice(1).map((time, index) => time - Number(times[index]));
  // A late run and the next can be close. Three within one period cannot all have a tick.
  const crowded = gaps
    .slice(1, -1)
    .filter((gap, index) => gap + Number(gaps[index]) < PERIOD * 0.9).length;
  const together = gaps.filter((gap) => gap < 2).length;
  console.log(`  ${PERIOD} ms, while tabs go: ${times.length} runs in ${ticks} ticks`);
  printTarget('runs doubled', Math.max(times.length - ticks - 1, crowded, together), 'at most', 0);
  printTarget('percent run', (100 * times.length) / ticks, 'at least', 99);
  printTarget('longest gap, ms', Math.max(...gaps), 'at most', 2 * PERIOD);
}

export const TABS_CASE: Case = {
  title: 'One interval, shared by 10 hidden tabs of which some go',
  async run(_, engine) {
    const tabs = await openTabs(engine, 10, HIDDEN);
    const [first] = tabs as [Tab];
    await sleep(SETTLING);
    await Promise.all(tabs.map((tab) => tab.call(TIMEKEEPING, 'confirmThrottled')));
    for (const [period, share] of CPU_SHARES)
      await measureCost(tabs, first.browser.pid, period, share);
    await measureGaps(tabs, engine);
    await first.close();
  },
};
