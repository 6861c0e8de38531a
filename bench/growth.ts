// Checks that ten times the work takes at most twenty times as long, for every public operation.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { bundle } from '../scripts/browsers/bundle.js';
import type { Case } from './case.js';
import type { Growth } from './page/growth.js';
import { printTarget } from './report.js';

const MODULE = 'bench/page/growth.ts';
const MOST_GROWTH = 20;

/** Calls a function of the page's module, in a page or process that has run nothing else. */
type Call = <Result>(name: string, ...args: string[]) => Promise<Result>;

async function printGrowth(call: Call): Promise<void> {
  const pattern = new RegExp(process.env.OPERATIONS ?? '');
  const names = (await call<string[]>('listOperations')).filter((name) => pattern.test(name));
  const ratios: number[] = [];
  for (const name of names) {
    const { n, small, large } = await call<Growth>('measureGrowth', name);
    const ratio = large / small;
    const isOurs = !name.startsWith("the browser's own");
    if (isOurs) ratios.push(ratio);
    console.log(
      `  ${isOurs && ratio > MOST_GROWTH ? 'MISSED' : '      '} ${ratio.toFixed(1).padStart(5)} times  ` +
        `${name} (n = ${n}: ${small.toFixed(1)} ms, then ${large.toFixed(1)} ms)`,
    );
  }
  const what = `the largest growth of ${ratios.length} operations`;
  printTarget(what, Math.max(...ratios), 'at most', MOST_GROWTH);
}

export const GROWTH_CASE: Case = {
  title: 'The time of each operation at a size 10n, over its time at n',
  async run(open) {
    const tab = await open();
    await printGrowth(async (name, ...args) => {
      await tab.reload();
      return tab.call(MODULE, name, ...args);
    });
  },
};

export async function runGrowthInNode(): Promise<void> {
  console.log(`\nnode ${process.version}: ${GROWTH_CASE.title}`);
  mkdirSync('.cache', { recursive: true });
  writeFileSync('.cache/growth.mjs', bundle(MODULE).code);
  await printGrowth(async (name, ...args) => {
    const program = `
      const { ${name}: call } = await import('./.cache/growth.mjs');
      console.log(JSON.stringify(await call(...${JSON.stringify(args)})));`;
    const flags = ['--input-type=module', '--eval', program];
    return JSON.parse(execFileSync(process.execPath, flags, { encoding: 'utf8' })) as never;
  });
}
