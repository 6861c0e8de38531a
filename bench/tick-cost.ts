import { setTimeout as sleep } from 'node:timers/promises';
import type { Engine } from '../scripts/browsers/find.js';
import { openTab, type Tab } from '../scripts/browsers/tab.js';
import { HIDDEN, SETTLING, TIMEKEEPING } from './case.js';
import { watchCpu } from './cpu.js';
import { interleave, type Samples } from './report.js';

const PERIOD = 20;
const SECONDS = 3;
/** How often each contender is measured in each browser. */
const CYCLES = 5;

/**
 * The CPU that each contender's interval adds to a browser with no timer, in ms a second.
 *
 * What a wake-up costs on a shared machine changes from second to second. So all run at the same
 * time, each in a browser of its own, and move on to the next browser in each round.
 */
export async function cpuOfIntervals(
  engine: Engine,
  contenders: string[],
  module = TIMEKEEPING,
): Promise<Samples> {
  const names = ['no timer', ...contenders];
  const tabs: Tab[] = [];
  while (tabs.length < names.length) tabs.push(await openTab(engine, HIDDEN));
  await sleep(SETTLING);
  const confirmThrottled = (): Promise<unknown> =>
    Promise.all(tabs.map((tab) => tab.call(module, 'confirmThrottled')));
  await confirmThrottled();

  const rounds: number[][] = [];
  await interleave(['all'], { rounds: (1 + CYCLES) * names.length }, async () => {
    const tabFor = (index: number): Tab => tabs[(index + rounds.length) % tabs.length] as Tab;
    await Promise.all(
      names.map((name, index) => tabFor(index).call(module, 'startInterval', name, PERIOD)),
    );
    await sleep(500);
    const usage = names.map((_, index) => watchCpu(tabFor(index).browser.pid, SECONDS));
    return rounds.push((await Promise.all(usage)).map(({ cpu }) => cpu));
  });
  await confirmThrottled();
  await Promise.all(tabs.map((tab) => tab.close()));

  // The first cycle loads and compiles each contender, which a timer that runs all day outlasts.
  const measured = rounds.slice(names.length);
  return Object.fromEntries(
    contenders.map((name, index) => [
      name,
      measured.map(([idle, ...others]) => Number(others[index]) - Number(idle)),
    ]),
  );
}
