import { buildSync } from 'esbuild';
import { execSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

/** The released commits, and their entries. Copies of them may share a page or an origin with ours. */
const RELEASES = {
  '28d0656': ['index', 'install'],
  '272a0c0': ['index', 'install', 'shared', 'testing'],
  d0aa133: ['index', 'install', 'shared', 'testing'],
};

function isInHistory(commit: string): boolean {
  return spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`]).status === 0;
}

/** Bundles the `src` and `worker` that are in the folder, as `index.js` and `worker.js`. */
function bundle(folder: string, entries: string[]): void {
  const common = { bundle: true, minify: true, target: 'es2021', tsconfigRaw: {} };
  buildSync({
    ...common,
    entryPoints: [`${folder}/worker/entry.ts`],
    outfile: `${folder}/worker.js`,
  });
  const worker = JSON.stringify(readFileSync(`${folder}/worker.js`, 'utf8'));
  writeFileSync(`${folder}/worker-source.js`, `export default ${worker};`);
  buildSync({
    ...common,
    stdin: {
      contents: entries.map((entry) => `export * from './src/${entry}.ts';`).join(''),
      resolveDir: folder,
    },
    alias: { 'virtual:worker-source': `./${folder}/worker-source.js` },
    format: 'esm',
    outfile: `${folder}/index.js`,
  });
}

function build(commit: string, entries: string[]): void {
  const folder = `.cache/released/${commit}`;
  if (existsSync(`${folder}/index.js`)) return;
  mkdirSync(folder, { recursive: true });
  execSync(`git archive ${commit} src worker | tar -x -C ${folder}`);
  bundle(folder, entries);
}

/** Builds the working tree in the same way as a release, in `.cache/released/current/`. */
export function buildCurrent(): void {
  const folder = '.cache/released/current';
  rmSync(folder, { recursive: true, force: true });
  for (const part of ['src', 'worker']) cpSync(part, `${folder}/${part}`, { recursive: true });
  bundle(folder, RELEASES.d0aa133);
}

/**
 * Builds each release from git's history, as `index.js` and `worker.js` in
 * `.cache/released/<commit>/`. Returns false in a shallow clone or a downloaded archive, unless
 * `REQUIRE_GIT_HISTORY` is set, which makes that an error.
 */
export function buildReleased(): boolean {
  const missing = Object.keys(RELEASES).filter((commit) => !isInHistory(commit));
  if (missing.length && process.env.REQUIRE_GIT_HISTORY) {
    throw new Error(`The git history lacks ${missing.join(' and ')}. Run git fetch --unshallow.`);
  }
  if (missing.length) return false;
  for (const [commit, entries] of Object.entries(RELEASES)) build(commit, entries);
  return true;
}
