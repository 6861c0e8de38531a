// Times the built package in Node, beside Node's own timers.
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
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

/** The CPU that it takes to set 1,000 timers 2 ms apart, and to wait for them. */
async function cpuOfStaggered({ setTimeout }: Timers): Promise<number> {
  const before = process.cpuUsage();
  for (let n = 0; n < 1000; n++) setTimeout(nothing, 2 * n);
  await sleep(2050);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Each sample has a process of its own, so that no garbage of another is counted. */
function bytesOfPending(name: string): number {
  const program = `
    ${name === 'installed' ? `(await import('wakeful-timers/install')).install();` : ''}
    const heap = () => (gc(), process.memoryUsage().heapUsed);
    const nothing = () => {};
    const before = heap();
    for (let n = 0; n < 1e5; n++) setTimeout(nothing, 1e6);
    process.stdout.write(String((heap() - before) / 1e5), () => process.exit());`;
  const flags = ['--expose-gc', '--input-type=module', '--eval', program];
  return Number(execFileSync(process.execPath, flags));
}

/** Runs a program about dates in a process of its own, and returns the number that it finishes with. */
function measureDates(program: string): number {
  const setUp = `
    import { setTimeoutAt } from 'wakeful-timers';
    import { setTimeout as sleep } from 'node:timers/promises';
    const farDate = () => Date.now() + 60_000 + Math.random() * 1e6;
    const finish = (result) => process.stdout.write(String(result), () => process.exit());`;
  return Number(execFileSync(process.execPath, ['--input-type=module', '--eval', setUp + program]));
}

const IDLE_DATES = `
  for (let n = 0; n < 1e5; n++) setTimeoutAt(() => {}, farDate());
  await sleep(2000);
  const before = process.cpuUsage();
  await sleep(10_000);
  const { user, system } = process.cpuUsage(before);
  finish((user + system) / 1e5);`;

const DATES_AFTER_SLEEP = `
  const all = Array.from({ length: 3000 }, () => new Promise((fire) => setTimeoutAt(fire, farDate())));
  await sleep(10);
  const { now } = Date;
  Date.now = () => now() + 3_600_000;
  const wokeAt = performance.now();
  await Promise.all(all);
  finish(performance.now() - wokeAt);`;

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

  console.log(`\nnode ${process.version}: CPU for 1,000 staggered timers`);
  const cpu = await interleave(Object.keys(contenders), { rounds: 7, warmUp: 1 }, (name) =>
    cpuOfStaggered(contenders[name] as Timers),
  );
  printSamples('ms', cpu);
  printTarget("times native's CPU", median(cpu.ours) / median(cpu.native), 'at most', 1.5);

  console.log(`\nnode ${process.version}: memory for 100,000 pending timers under install()`);
  const bytes = await interleave(['installed', 'native'], { rounds: 3 }, async (name) =>
    bytesOfPending(name),
  );
  printSamples('bytes a timer', bytes);
  printTarget('bytes a timer', median(bytes.installed), 'at most', 400);

  console.log(`\nnode ${process.version}: CPU while 100,000 dates wait, over 10 s`);
  const idle = await interleave(['ours'], { rounds: 3 }, async () => measureDates(IDLE_DATES));
  printSamples('% of a core', idle);
  printTarget('percent of a core', median(idle.ours), 'at most', 2);

  console.log(
    `\nnode ${process.version}: until 3,000 dates have fired, after a sleep just after a poll`,
  );
  printSamples(
    'ms',
    await interleave(['ours'], { rounds: 3 }, async () => measureDates(DATES_AFTER_SLEEP)),
  );
}
