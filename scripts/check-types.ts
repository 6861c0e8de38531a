// Runs "Are the types wrong?" on every entry. It cannot expand `./compat/*` by itself.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { COMPAT_ENTRIES } from './entries.js';

const folder = mkdtempSync(join(tmpdir(), 'wakeful-pack-'));
execFileSync('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', folder]);
const tarball = join(folder, readdirSync(folder)[0] ?? '');
const entries = [
  '.',
  'install',
  'polyfill',
  'testing',
  ...COMPAT_ENTRIES.map((name) => `compat/${name}`),
];
const { status, stdout, stderr } = spawnSync(
  'npx',
  ['attw', tarball, '--format', 'ascii', '--entrypoints', ...entries],
  { encoding: 'utf8' },
);
rmSync(folder, { recursive: true });
console.log(status === 0 ? `attw: no problem in ${entries.length} entries` : stdout + stderr);
process.exitCode = status ?? 1;
