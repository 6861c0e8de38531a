// Makes a fresh clone ready: installs the dependencies, with --browsers the browsers too, and with
// --hosts the large packages that only tests need.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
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
 * @param {string} flags
 */
async function installDependencies(folder, flags = '') {
  const installed = `${folder}/node_modules/.package-lock.json`;
  const isCurrent =
    existsSync(installed) &&
    statSync(installed).mtimeMs >= statSync(`${folder}/package-lock.json`).mtimeMs;
  const command = `cd ${folder} && npm ci --include=dev --no-audit --no-fund ${flags}`;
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

// Here the scripts run: they put the executables of Bun and Deno in place. The other steps do not
// need these packages, so they go on meanwhile.
const hosts = process.argv.includes('--hosts') && installDependencies('test-hosts');
await installDependencies('.', '--ignore-scripts');
if (process.argv.includes('--browsers') && !process.exitCode) await installBrowsers();
await hosts;
