import { cpSync, rmSync } from 'node:fs';

/** Puts the built package among the packages of test-hosts/, as an install would. */
export function installInHosts(): void {
  const folder = 'test-hosts/node_modules/wakeful-timers';
  rmSync(folder, { recursive: true, force: true });
  for (const path of ['dist', 'package.json'])
    cpSync(path, `${folder}/${path}`, { recursive: true });
}
