// Runs the originals' suites in real time, on our entries and on the originals in turn. Some race
// timers that are 1 ms apart, so neither always passes.
// Usage: npm run test:originals -- [runs] [part of a suite's path]
import { exec } from 'node:child_process';
import { commandFor, SUITES, type Suite } from './original-suites.js';

const [runs = '20', name = ''] = process.argv.slice(2);
const RUNS = Number(runs);
const SUBJECTS = ['ours', 'original'] as const;

function passes(command: string, { count }: Suite): Promise<boolean> {
  return new Promise((resolve) => {
    exec(command, { timeout: 120_000 }, (_, output) =>
      resolve(!/^not ok/m.test(output) && output.match(/^ok /gm)?.length === count),
    );
  });
}

async function compare(suite: Suite): Promise<void> {
  const passed = { ours: 0, original: 0 };
  for (let run = 0; run < RUNS; run++) {
    for (const subject of SUBJECTS) {
      if (await passes(await commandFor(suite, subject), suite)) passed[subject]++;
    }
  }
  console.log(`${suite.file}: ours ${passed.ours}, the original ${passed.original}, of ${RUNS}`);
  // One run in ten is left to chance.
  if (passed.ours < passed.original - RUNS / 10) process.exitCode = 1;
}

// The suites spend their time waiting, so they run side by side.
await Promise.all(SUITES.filter(({ file }) => file.includes(name)).map(compare));
