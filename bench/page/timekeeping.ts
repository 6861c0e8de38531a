import { sleep } from 'wakeful-timers';
import { requestAnimationFrame } from 'wakeful-timers/frames';
import { loadTimers } from './contenders.js';

export interface Ticks {
  /** Percent of the ticks that were due. */
  share: number;
  /** How long after the latest multiple of the period the last tick ran. */
  lastLateness: number;
}

/** How late one timeout fires. */
export async function lateness(name: string, delay: number): Promise<number> {
  const { setTimeout } = await loadTimers(name);
  const deadline = performance.now() + delay;
  return new Promise((resolve) => setTimeout(() => resolve(performance.now() - deadline), delay));
}

/** The lateness of `count` timeouts for each contender, one at a time and in turns. */
export async function latenesses(
  names: string[],
  delay: number,
  count: number,
): Promise<number[][]> {
  const samples = names.map((): number[] => []);
  for (let n = -10; n < count; n++) {
    for (const [index, name] of names.entries()) {
      const sample = await lateness(name, delay);
      if (n >= 0) samples[index]?.push(sample);
    }
  }
  return samples;
}

/** Resolves once the page is hidden and native timers are throttled, or else throws. */
export async function confirmThrottled(): Promise<void> {
  for (const end = performance.now() + 60_000; performance.now() < end;) {
    const isLate = async (): Promise<boolean> => (await lateness('native', 10)) > 200;
    if ((await isLate()) && (await isLate()) && document.hidden) return;
  }
  throw new Error('The page is not hidden, or its timers are not throttled');
}

/** Runs an interval of each contender side by side, in a hidden page. */
export async function ticks(names: string[], period: number, duration: number): Promise<Ticks[]> {
  const apis = await Promise.all([...names, 'native'].map(loadTimers));
  for (const name of names) await lateness(name, 0);
  const runs = apis.map((api) => {
    const run = { api, id: 0, count: 0, last: 0, start: performance.now() };
    run.id = api.setInterval(() => {
      const elapsed = performance.now() - run.start;
      if (elapsed >= duration + period) return;
      run.count++;
      run.last = elapsed;
    }, period);
    return run;
  });
  await sleep(duration + period);
  const results = runs.map(({ api, id, count, last }) => {
    api.clearInterval(id);
    return { share: (100 * count * period) / duration, lastLateness: last % period };
  });
  if (!document.hidden || Number(results.at(-1)?.share) > 10)
    throw new Error('The page was not throttled');
  return results;
}

let stopInterval: (() => void) | undefined;

/** Starts an interval that does nothing, in place of the one that this function started before. */
export async function startInterval(name: string, period: number): Promise<void> {
  stopInterval?.();
  stopInterval = undefined;
  if (name === 'no timer') return;
  const api = await loadTimers(name);
  const id = api.setInterval(() => undefined, period);
  stopInterval = () => api.clearInterval(id);
}

/** Frames a second, from a loop of requests in a hidden page. */
export async function frameRate(name: string): Promise<number> {
  const request = name === 'ours' ? requestAnimationFrame : window.requestAnimationFrame;
  const end = performance.now() + 5000;
  let frames = 0;
  const draw = (): unknown => performance.now() < end && (frames++, request(draw));
  request(draw);
  await sleep(5000);
  if (!document.hidden) throw new Error('The page was not hidden');
  return frames / 5;
}
