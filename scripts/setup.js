// Makes a fresh clone ready. It installs the dependencies, and with these flags it installs more:
//   --browsers   the browsers
//   --libraries  the libraries in test-hosts/ that the unit tests and the benchmarks compare with
//   --hosts      everything in test-hosts/, including the large runtimes and frameworks
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { DEBIAN_PACKAGES, ENGINES, findBrowser, onPath } from './browsers/find.js';

/** @param {string} command */
async function run(command) {
  console.log(`> ${command}`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  const [status] = await once(spawn(command, { shell: true, stdio: 'inherit', env }), 'exit');
  return status === 0;
}

/** @param {import('./browsers/find.js').Engine[]} engines */
function aptCommand(engines) {
  const packages = new Set(engines.flatMap((engine) => DEBIAN_PACKAGES[engine]));
  return `apt-get update -qq && apt-get install -y -qq ${[...packages].join(' ')}`;
}

/**
 * @param {string} folder
 * @param {{ dev: boolean, scripts: boolean }} wanted
 */
async function installDependencies(folder, { dev, scripts }) {
  const manifest = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const names = Object.keys({ ...manifest.dependencies, ...(dev && manifest.devDependencies) });
  const installed = `${folder}/node_modules/.package-lock.json`;
  const isCurrent =
    existsSync(installed) &&
    statSync(installed).mtimeMs >= statSync(`${folder}/package-lock.json`).mtimeMs &&
    names.every((name) => existsSync(`${folder}/node_modules/${name}`));
  const flags = `--${dev ? 'include' : 'omit'}=dev${scripts ? '' : ' --ignore-scripts'}`;
  const command = `cd ${folder} && npm ci ${flags} --no-audit --no-fund`;
  if (!isCurrent && !(await run(command))) process.exitCode = 1;
}

async function installBrowsers() {
  /** @type {import('./browsers/find.js').Engine[]} */
  const required = process.env.REQUIRE_ALL_ENGINES ? ENGINES : ['chromium'];
  const missing = () => required.filter((engine) => !findBrowser(engine));

  // Where all engines are required they come from Debian together, so the download is left out.
  if (required.length === 1 && missing().length) await run('npx playwright install chromium');
  if (missing().length && process.getuid?.() === 0 && onPath('apt-get'))
    await run(aptCommand(missing()));
  if (missing().length) {
    const settings = missing().map((engine) => `${engine.toUpperCase()}_PATH`);
    console.error(`Not found: ${missing().join(', ')}. On Debian, run as root:\n`);
    console.error(`  ${aptCommand(missing())}\n`);
    console.error(`Or install it another way, and give its executable in ${settings.join(', ')}.`);
    process.exitCode = 1;
  }
}

// The hosts' install scripts put the executables of Bun, Deno and pnpm in place. The other steps do
// not need these packages, so they go on meanwhile.
const wantsHosts = process.argv.includes('--hosts');
const hosts =
  (wantsHosts || process.argv.includes('--libraries')) &&
  installDependencies('test-hosts', { dev: wantsHosts, scripts: wantsHosts });
await installDependencies('.', { dev: true, scripts: false });
if (process.argv.includes('--browsers') && !process.exitCode) await installBrowsers();
await hosts;
