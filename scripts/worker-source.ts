import { buildSync } from 'esbuild';
import { fileURLToPath } from 'node:url';
import { minify_sync, type CompressOptions } from 'terser';

/** The module through which the service gets the worker's code. */
export const WORKER_SOURCE_ID = 'virtual:worker-source';

export const TARGET = 'es2021';

/** Terser's options for writing named constants in place, which esbuild does not do. */
export const INLINE_CONSTANTS: CompressOptions = {
  defaults: false,
  evaluate: true,
  reduce_vars: true,
  unused: true,
};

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
  // Compressed any further, it would share less with the page's copy of Comlink, and gzip worse.
  const { code } = minify_sync(outputFiles[0]?.text ?? '', {
    module: true,
    compress: INLINE_CONSTANTS,
  });
  return `export default ${JSON.stringify(code)};`;
}
