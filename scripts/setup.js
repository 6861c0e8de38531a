// Makes a fresh clone ready: installs the dependencies, and with --browsers the browsers too.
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

function installDependencies() {
  const installed = 'node_modules/.package-lock.json';
  const isCurrent =
    existsSync(installed) && statSync(installed).mtimeMs >= statSync('package-lock.json').mtimeMs;
  if (!isCurrent && !run('npm ci --include=dev --ignore-scripts --no-audit --no-fund'))
    process.exit(1);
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

installDependencies();
if (process.argv.includes('--browsers')) installBrowsers();
