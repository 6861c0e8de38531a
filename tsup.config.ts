import type { Plugin } from 'esbuild';
import { dirname, posix, relative, resolve } from 'node:path';
import { defineConfig, type Options } from 'tsup';
import { ENTRIES, modulesIn } from './scripts/entries.js';
import { TARGET, WORKER_SOURCE_ID, workerSourceModule } from './scripts/worker-source.js';

const inlineWorker: Plugin = {
  name: 'inline-worker',
  setup(build) {
    const filter = new RegExp(`^${WORKER_SOURCE_ID}$`);
    build.onResolve({ filter }, ({ path }) => ({ path, namespace: 'worker' }));
    build.onLoad({ filter, namespace: 'worker' }, () => ({ contents: workerSourceModule() }));
  },
};

/** Where a source file goes in dist/, without its extension. */
function outputName(file: string): string {
  return relative('.', file)
    .replaceAll('\\', '/')
    .replace(/^src\//, '')
    .replace(/\.[jt]s$/, '');
}

// One output file for each module, so that a user's bundler can drop the unused ones whole.
const keepModules: Plugin = {
  name: 'keep-modules',
  setup(build) {
    const extension = build.initialOptions.outExtension?.['.js'] ?? '.js';
    build.onResolve({ filter: /^\./ }, ({ path, importer, kind }) => {
      // The protocol is copied into its importers, where its constants can be written in place.
      if (kind === 'entry-point' || path.endsWith('/protocol.js')) return undefined;
      const target = outputName(resolve(dirname(importer), path));
      const link = posix.relative(posix.dirname(outputName(importer)), target) + extension;
      return { path: link.startsWith('.') ? link : `./${link}`, external: true };
    });
  },
};

function toEntries(modules: string[]): Record<string, string> {
  return Object.fromEntries(modules.map((module) => [outputName(module), `${module}.ts`]));
}

const publicEntries = ENTRIES.map((name) => `src/${name}`);

const script: Options = {
  format: 'iife',
  platform: 'browser',
  target: TARGET,
  minify: true,
  silent: true,
  esbuildPlugins: [inlineWorker],
};

const modules: Options = {
  entry: toEntries(modulesIn('src').filter((module) => module !== 'src/common/protocol')),
  platform: 'neutral',
  target: TARGET,
  splitting: false,
  silent: true,
  esbuildPlugins: [inlineWorker, keepModules],
};

export default defineConfig([
  {
    ...modules,
    format: 'esm',
    // Only writes named constants in place, which users' bundlers do not. The code stays readable.
    minify: 'terser',
    terserOptions: {
      mangle: false,
      compress: { defaults: false, evaluate: true, reduce_vars: true, unused: true },
      format: { beautify: true, indent_level: 2, preserve_annotations: true },
    },
  },
  { ...modules, format: 'cjs' },
  {
    entry: toEntries(publicEntries),
    format: ['esm', 'cjs'],
    silent: true,
    dts: { only: true, banner: '/// <reference lib="esnext.disposable" />' },
  },
  { ...script, entry: { 'wakeful-timers': 'src/index.ts' }, globalName: 'WakefulTimers' },
  { ...script, entry: { 'set-immediate': 'src/polyfill.ts' }, minify: 'terser' },
  { ...script, entry: { worker: 'worker/entry.ts' }, outExtension: () => ({ js: '.js' }) },
]);
