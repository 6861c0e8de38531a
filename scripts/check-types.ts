// Runs "Are the types wrong?" on every entry. It cannot expand `./compat/*` by itself.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname } from 'node:path';
import { ENTRIES } from './entries.js';
import { pack } from './pack.js';

const tarball = pack(tmpdir());
const entries = ENTRIES.map((name) => (name === 'index' ? '.' : name));
const { status, stdout, stderr } = spawnSync(
  'npx',
  ['--no', '--', 'attw', tarball, '--format', 'ascii', '--entrypoints', ...entries],
  { cwd: 'test-hosts', encoding: 'utf8' },
);
rmSync(dirname(tarball), { recursive: true });
console.log(status === 0 ? `attw: no problem in ${entries.length} entries` : stdout + stderr);
process.exitCode = status ?? 1;
