// Times one operation at a size n, and at ten times that size.
import { createTimers } from 'wakeful-timers';
import { mean } from '../report.js';
import { OPERATIONS, type Operation } from './operations.js';

export interface Growth {
  n: number;
  /** The time at each size, in milliseconds. */
  small: number;
  large: number;
}

/** Firefox's and WebKit's clocks step by 1 ms, so n grows until the work takes this long. */
const SHORTEST_SAMPLE = 3;
const SIZES = [200, 500, 1000, 2000, 5000];
const WARM_UP = 3;
const ROUNDS = 7;
/** A sample that takes this long has shown enough, and is not repeated. */
const LONGEST_SAMPLE = 3000;

async function time(operation: Operation, n: number): Promise<number> {
  const timers = createTimers();
  const controller = new AbortController();
  // This lets the worker start, and the garbage of the last sample be collected.
  await timers.sleep(20);
  const work = operation({ n, timers, controller, signal: controller.signal });
  await timers.sleep(0);
  const start = performance.now();
  await work();
  const took = performance.now() - start;
  controller.abort();
  timers.dispose();
  return took;
}

export function listOperations(): string[] {
  return Object.keys(OPERATIONS);
}

/** Leaves out the two slowest samples. Unlike a median, a mean can fall between a clock's steps. */
function typical(samples: number[]): number {
  return mean(samples.sort((a, b) => a - b).slice(0, Math.max(samples.length - 2, 1)));
}

export async function measureGrowth(name: string): Promise<Growth> {
  const operation = OPERATIONS[name] as Operation;
  const sizes = name.endsWith('n names') ? SIZES.slice(0, 1) : SIZES;
  let n = sizes[0] as number;
  for (let round = 0; round < WARM_UP; round++) await time(operation, 10 * n);
  for (n of sizes) if ((await time(operation, n)) >= SHORTEST_SAMPLE) break;

  const small: number[] = [];
  const large: number[] = [];
  while (large.length < ROUNDS) {
    small.push(await time(operation, n));
    large.push(await time(operation, 10 * n));
    if (Math.min(...large) > LONGEST_SAMPLE) break;
  }
  return { n, small: typical(small), large: typical(large) };
}
