import { buildSync } from 'esbuild';
import { execSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';

/** The first release. Its copies may share a page with ours, and the benchmarks run beside it. */
const COMMIT = '28d0656';
const FOLDER = '.cache/released';

/** Builds that release from git's history, as `index.js`, with `install`, and `worker.js`. */
export function buildReleased(): void {
  if (existsSync(`${FOLDER}/index.js`)) return;
  mkdirSync(FOLDER, { recursive: true });
  execSync(`git archive ${COMMIT} src worker | tar -x -C ${FOLDER}`);
  const common = { bundle: true, minify: true, target: 'es2021', tsconfigRaw: {} };
  buildSync({
    ...common,
    entryPoints: [`${FOLDER}/worker/entry.ts`],
    outfile: `${FOLDER}/worker.js`,
  });
  const worker = JSON.stringify(readFileSync(`${FOLDER}/worker.js`, 'utf8'));
  writeFileSync(`${FOLDER}/worker-source.js`, `export default ${worker};`);
  buildSync({
    ...common,
    stdin: {
      contents: `export * from './src/index.ts'; export * from './src/install.ts';`,
      resolveDir: FOLDER,
    },
    alias: { 'virtual:worker-source': `./${FOLDER}/worker-source.js` },
    format: 'esm',
    outfile: `${FOLDER}/index.js`,
  });
}
