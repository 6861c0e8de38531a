import { buildSync, type BuildOptions, type Plugin } from 'esbuild';
import { fileURLToPath } from 'node:url';

/** The module through which the service gets the worker's code. */
export const WORKER_SOURCE_ID = 'virtual:worker-source';

export const TARGET = 'es2021';

/** Comlink sets up these two as it loads, which keeps a bundler from dropping its code for proxies. */
const PROXY_HANDLER = '["proxy", proxyTransferHandler],';
const PROXY_FINALIZERS = '"FinalizationRegistry" in globalThis';

function build(options: BuildOptions): string {
  const common = { bundle: true, format: 'esm', target: TARGET, legalComments: 'none' } as const;
  return buildSync({ ...options, ...common, write: false }).outputFiles[0]?.text ?? '';
}

/**
 * That module's code: worker/entry.ts as one minified string. Every user downloads this string, and
 * the worker neither takes nor gives a proxy, so Comlink's code for proxies is left out of it.
 */
export function workerSourceModule(): string {
  const entry = fileURLToPath(new URL('../worker/entry.ts', import.meta.url));
  const contents = build({ entryPoints: [entry], minifySyntax: true })
    .replace(PROXY_HANDLER, '')
    .replace(PROXY_FINALIZERS, 'false');
  return `export default ${JSON.stringify(build({ stdin: { contents }, minify: true }).trim())};`;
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
