// Times one operation at a size n, and at ten times that size.
import { createTimers } from 'wakeful-timers';
import { median } from '../report.js';
import { OPERATIONS, type Operation } from './operations.js';

export interface Growth {
  n: number;
  /** The time at each size, in milliseconds. */
  small: number;
  large: number;
}

/** Firefox's and WebKit's clocks step by 1 ms, so n grows until a sample takes this long. */
const SHORTEST_SAMPLE = 15;
const SIZES = [200, 500, 1000, 2000, 5000];
const ROUNDS = 5;

/** Returns the mean time of `count` separate workloads of size `n`, which run one after another. */
async function time(operation: Operation, n: number, count: number): Promise<number> {
  const contexts = Array.from({ length: count }, () => {
    const controller = new AbortController();
    return { n, timers: createTimers(), controller, signal: controller.signal };
  });
  // This lets the workers start, and the garbage of the last sample be collected.
  await Promise.all(contexts.map(({ timers }) => timers.sleep(30)));
  const workloads = contexts.map(operation);
  await Promise.all(contexts.map(({ timers }) => timers.sleep(1)));
  const start = performance.now();
  for (const work of workloads) await work();
  const took = performance.now() - start;
  for (const { controller, timers } of contexts) {
    controller.abort();
    timers.dispose();
  }
  return took / count;
}

export function listOperations(): string[] {
  return Object.keys(OPERATIONS);
}

export async function measureGrowth(name: string): Promise<Growth> {
  const operation = OPERATIONS[name] as Operation;
  const sizes = name.endsWith('n names') ? SIZES.slice(0, 1) : SIZES;
  let n = sizes[0] as number;
  // The first run only warms the code up.
  await time(operation, 10 * n, 1);
  for (n of sizes) if ((await time(operation, 10 * n, 1)) >= SHORTEST_SAMPLE) break;

  const small: number[] = [];
  const large: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    // One small workload would fit in the caches and need no garbage collection. Ten do not.
    small.push(await time(operation, n, 10));
    large.push(await time(operation, 10 * n, 1));
  }
  return { n, small: median(small), large: median(large) };
}
