import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/** Packs the package as it is built, into a new folder under `root`. Returns the tarball's path. */
export function pack(root: string): string {
  const folder = mkdtempSync(join(root, 'wakeful-tarball-'));
  execFileSync('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', folder]);
  return join(folder, readdirSync(folder)[0] ?? '');
}
