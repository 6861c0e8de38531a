// Makes a fresh clone ready: installs the dependencies, with --browsers the browsers too, and with
// --hosts the large packages that only tests need.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { DEBIAN_PACKAGES, ENGINES, findBrowser, onPath } from './browsers/find.js';

/** @param {string} command */
function run(command) {
  console.log(`> ${command}`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  return spawnSync(command, { shell: true, stdio: 'inherit', env }).status === 0;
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
function installDependencies(folder, flags = '') {
  const installed = `${folder}/node_modules/.package-lock.json`;
  const isCurrent =
    existsSync(installed) &&
    statSync(installed).mtimeMs >= statSync(`${folder}/package-lock.json`).mtimeMs;
  const command = `cd ${folder} && npm ci --include=dev --no-audit --no-fund ${flags}`;
  if (!isCurrent && !run(command)) process.exit(1);
}

function installBrowsers() {
  /** @type {import('./browsers/find.js').Engine[]} */
  const required = process.env.REQUIRE_ALL_ENGINES ? ENGINES : ['chromium'];
  const missing = () => required.filter((engine) => !findBrowser(engine));

  // Where all engines are required they come from Debian together, so the download is left out.
  if (required.length === 1 && missing().length) run('npx playwright install chromium');
  if (missing().length && process.getuid?.() === 0 && onPath('apt-get')) run(aptCommand(missing()));
  if (missing().length) {
    const settings = missing().map((engine) => `${engine.toUpperCase()}_PATH`);
    console.error(`Not found: ${missing().join(', ')}. On Debian, run as root:\n`);
    console.error(`  ${aptCommand(missing())}\n`);
    console.error(`Or install it another way, and give its executable in ${settings.join(', ')}.`);
    process.exit(1);
  }
}

installDependencies('.', '--ignore-scripts');
// Here the scripts run: they put the executables of Bun and Deno in place.
if (process.argv.includes('--hosts')) installDependencies('test-hosts');
if (process.argv.includes('--browsers')) installBrowsers();
