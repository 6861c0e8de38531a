import { setTimeout as sleep } from 'node:timers/promises';
import { connectDevtools } from '../scripts/browsers/devtools.js';
import type { Engine } from '../scripts/browsers/find.js';
import { openTabs, type Tab } from '../scripts/browsers/tab.js';
import { HIDDEN, SETTLING, TIMEKEEPING, type Case } from './case.js';
import { watchCpu } from './cpu.js';
import { printTarget } from './report.js';

const PAGE = 'bench/page/tabs.ts';
const PERIOD = 100;
const TICKS = 1000;

/** Returns a function that freezes the tab. Attaching takes too long to do between two runs. */
async function freezerOf(tab: Tab): Promise<() => Promise<unknown>> {
  const address = await tab.call(PAGE, 'address');
  const devtools = await connectDevtools(tab.browser);
  const [session] = await devtools.attach('page', String(address));
  return () => devtools.send('Page.setWebLifecycleState', { state: 'frozen' }, session);
}

/** After a half of the ticks, and again at 70%, the tab that ran last is closed. At 90% it is frozen. */
async function measure(engine: Engine, contender: string): Promise<void> {
  const tabs = new Set(await openTabs(engine, 10, HIDDEN));
  const [first] = [...tabs] as [Tab];
  const each = <Result>(...args: Parameters<Tab['call']>): Promise<Result[]> =>
    Promise.all([...tabs].map((tab) => tab.call<Result>(...args)));
  await sleep(SETTLING);
  await each(TIMEKEEPING, 'confirmThrottled');
  await each(PAGE, 'join', contender, PERIOD);
  await sleep(3000);
  await each(PAGE, 'takeRuns');

  const start = Date.now();
  const end = start + TICKS * PERIOD;
  const runs: number[] = [];
  const { cpu } = await watchCpu(first.browser.pid, (0.45 * TICKS * PERIOD) / 1000);
  for (const share of engine === 'chromium' ? [0.5, 0.7, 0.9] : [0.5, 0.7]) {
    await sleep(start + share * TICKS * PERIOD - Date.now());
    const lists = await each<number[]>(PAGE, 'takeRuns');
    runs.push(...lists.flat());
    const latest = Math.max(...lists.flat());
    const tab = [...tabs][lists.findIndex((list) => list.includes(latest))] ?? first;
    const stop = share < 0.9 ? () => tab.leave() : await freezerOf(tab);
    // Halfway between two runs.
    await sleep(PERIOD - ((Date.now() - latest + PERIOD / 2) % PERIOD));
    runs.push(...(await tab.call<number[]>(PAGE, 'takeRuns')));
    tabs.delete(tab);
    await stop();
  }
  await sleep(end - Date.now());
  runs.push(...(await each<number[]>(PAGE, 'takeRuns')).flat());
  await first.close();

  const times = runs.filter((time) => time >= start && time < end).sort((a, b) => a - b);
  const gaps = [...times, end].slice(1).map((time, index) => time - Number(times[index]));
  // A late run and the next can be close. Three within one period cannot all have a tick.
  const crowded = gaps
    .slice(1, -1)
    .filter((gap, index) => gap + Number(gaps[index]) < PERIOD * 0.9).length;
  const together = gaps.filter((gap) => gap < 2).length;
  console.log(`  ${contender}: ${times.length} runs, CPU ${cpu.toFixed(0)} ms/s`);
  printTarget('runs doubled', Math.max(times.length - TICKS - 1, crowded, together), 'at most', 0);
  printTarget('percent run', (100 * times.length) / TICKS, 'at least', 99);
  printTarget('longest gap, ms', Math.max(...gaps), 'at most', 2 * PERIOD);
}

export const TABS_CASE: Case = {
  title: '1,000 ticks of 100 ms, shared by 10 hidden tabs of which some go',
  async run(_, engine) {
    for (const contender of ['ours', 'leader election']) await measure(engine, contender);
  },
};
