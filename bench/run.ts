// Usage: npm run bench -- [engine ...] [case ...]. With no names it runs every case in every engine.
import { cpus, totalmem } from 'node:os';
import { availableEngines, ENGINES } from '../scripts/browsers/find.js';
import { openTab, type Tab } from '../scripts/browsers/tab.js';
import { buildReleased } from '../scripts/released.js';
import { CASES } from './cases.js';
import { runGrowthInNode } from './growth.js';
import { runInNode } from './node.js';
import { printSizes } from './size.js';

const HOSTS = [...ENGINES, 'node'];
const CASE_NAMES = [...Object.keys(CASES), 'size'];
const asked = process.argv.slice(2);
const known = [...HOSTS, ...CASE_NAMES];
const unknown = asked.find((name) => !known.includes(name));
if (unknown) throw new Error(`'${unknown}' is unknown. Choose from: ${known.join(', ')}`);

/** Those of `names` that were asked for, or all if none was. */
function chosen(names: string[]): string[] {
  const picked = names.filter((name) => asked.includes(name));
  return picked.length ? picked : names;
}

console.log(`${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`);
console.log('Medians, with the range of the samples.');
if (!buildReleased()) throw new Error('The benchmarks need a full git clone.');
if (!asked.length || asked.includes('size')) printSizes();
if (!asked.length || asked.includes('node')) {
  const namesCase = asked.some((name) => name in CASES);
  if (!namesCase) await runInNode();
  if (!namesCase || asked.includes('growth')) await runGrowthInNode();
}

for (const engine of availableEngines().filter((name) => chosen(HOSTS).includes(name))) {
  for (const [name, { title, only = engine, run }] of Object.entries(CASES)) {
    if (only !== engine || !chosen(CASE_NAMES).includes(name)) continue;
    console.log(`\n${engine} ${name}: ${title}`);
    let tab: Tab | undefined;
    await run(async (options) => {
      await tab?.close();
      return (tab = await openTab(engine, options));
    }, engine);
    await tab?.close();
  }
}
