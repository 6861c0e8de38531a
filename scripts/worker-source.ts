import { buildSync } from 'esbuild';
import { fileURLToPath } from 'node:url';

/** The module through which the service gets the worker's code. */
export const WORKER_SOURCE_ID = 'virtual:worker-source';

export const TARGET = 'es2021';

/** That module's code: worker/entry.ts as one minified string. */
export function workerSourceModule(): string {
  const { outputFiles } = buildSync({
    entryPoints: [fileURLToPath(new URL('../worker/entry.ts', import.meta.url))],
    bundle: true,
    minify: true,
    format: 'esm',
    target: TARGET,
    legalComments: 'none',
    write: false,
  });
  return `export default ${JSON.stringify(outputFiles[0]?.text.trim())};`;
}
