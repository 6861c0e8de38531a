import { buildSync, type Plugin } from 'esbuild';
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

/** Provides that module to esbuild. */
export const inlineWorker: Plugin = {
  name: 'inline-worker',
  setup(build) {
    const filter = new RegExp(`^${WORKER_SOURCE_ID}$`);
    build.onResolve({ filter }, ({ path }) => ({ path, namespace: 'worker' }));
    build.onLoad({ filter, namespace: 'worker' }, () => ({ contents: workerSourceModule() }));
  },
};
