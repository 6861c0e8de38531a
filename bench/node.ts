// Times the built package in Node, beside Node's own timers.
import { interleave, median, printSamples, printTarget } from './report.js';

interface Timers {
  setTimeout(callback: () => void, delay: number): unknown;
  clearTimeout(id: never): void;
}

const COUNT = 20_000;
const BUILT: string = '../dist/index.js';
const nothing = (): void => undefined;

const WORKLOADS: Record<string, (timers: Timers) => unknown> = {
  'set and cleared at once'({ setTimeout, clearTimeout }) {
    for (let n = 0; n < COUNT; n++) clearTimeout(setTimeout(nothing, 600_000) as never);
  },
  'set, and then all cleared'({ setTimeout, clearTimeout }) {
    const ids = Array.from({ length: COUNT }, () => setTimeout(nothing, 600_000));
    for (const id of ids) clearTimeout(id as never);
  },
  fired: ({ setTimeout }) =>
    new Promise<void>((resolve) => {
      let left = COUNT;
      const callback = (): unknown => --left || resolve();
      for (let n = 0; n < COUNT; n++) setTimeout(callback, 0);
    }),
};

export async function runInNode(): Promise<void> {
  const contenders: Record<string, Timers> = {
    ours: (await import(BUILT)) as Timers,
    native: globalThis,
  };
  for (const [title, workload] of Object.entries(WORKLOADS)) {
    console.log(`\nnode ${process.version}: 20,000 timers ${title}`);
    const samples = await interleave(
      Object.keys(contenders),
      { rounds: 31, warmUp: 5 },
      async (name) => {
        const start = performance.now();
        await workload(contenders[name] as Timers);
        return performance.now() - start;
      },
    );
    printSamples('ms', samples);
    printTarget("times native's time", median(samples.ours) / median(samples.native), 'at most', 3);
  }
}
