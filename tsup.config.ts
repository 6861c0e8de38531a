import { decode, encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type { Plugin } from 'esbuild';
import { dirname, posix, relative, resolve } from 'node:path';
import { minify, type MinifyOptions } from 'terser';
import { defineConfig, type Options } from 'tsup';
import { ENTRIES, modulesIn } from './scripts/entries.js';
import { STANDALONE_FILES, type Standalone } from './scripts/standalone.js';
import { inlineWorker, TARGET } from './scripts/worker-source.js';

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
    build.onResolve({ filter: /^\./ }, ({ path, importer, kind }) => {
      // The protocol is copied into its importers, where its constants can be written in place.
      if (kind === 'entry-point' || path.endsWith('/protocol.js')) return undefined;
      const target = outputName(resolve(dirname(importer), path));
      const link = `${posix.relative(posix.dirname(outputName(importer)), target)}.js`;
      return { path: link.startsWith('.') ? link : `./${link}`, external: true };
    });
  },
};

/**
 * A source map can give the original name of each identifier, as the fifth number of a segment.
 * The ES modules keep their names, so those would only make each map larger.
 */
function withoutNames(text: string): string {
  const map = JSON.parse(text) as { mappings: string };
  const segments = decode(map.mappings).map((line) =>
    line.map((segment) => segment.slice(0, 4) as SourceMapSegment),
  );
  return JSON.stringify({ ...map, names: [], mappings: encode(segments) });
}

/**
 * Runs Terser on the output. tsup's own Terser step merges the two source maps afterwards, which
 * leaves parts of the result pointing at the path of the build machine.
 */
function terser(options: MinifyOptions): Options['plugins'] {
  return [
    {
      name: 'terser-with-source-map',
      async renderChunk(code, chunk) {
        const sourceMap = !!chunk.map && { content: chunk.map as string, includeSources: true };
        const result = await minify(code, { ...options, sourceMap });
        chunk.map = result.map && withoutNames(result.map as string);
        return { code: result.code ?? '' };
      },
    },
  ];
}

function toEntries(modules: string[]): Record<string, string> {
  return Object.fromEntries(modules.map((module) => [outputName(module), `${module}.ts`]));
}

const publicEntries = ENTRIES.map((name) => `src/${name}`);

function standalone(name: keyof typeof STANDALONE_FILES): Options {
  const { entry, ...shape }: Standalone = STANDALONE_FILES[name];
  return {
    ...shape,
    entry: { [posix.basename(name, '.js')]: entry },
    outExtension: () => ({ js: '.js' }),
    noExternal: [/./],
    splitting: false,
    platform: 'browser',
    target: TARGET,
    minify: true,
    silent: true,
    esbuildPlugins: [inlineWorker],
  };
}

/** These are only ever copied into other files. */
const INLINED = ['src/common/protocol', 'src/bundle'];

// scripts/build-commonjs.ts makes the CommonJS files from the ES modules afterwards.
export default defineConfig([
  {
    entry: toEntries(modulesIn('src').filter((module) => !INLINED.includes(module))),
    platform: 'neutral',
    target: TARGET,
    splitting: false,
    silent: true,
    esbuildPlugins: [inlineWorker, keepModules],
    format: 'esm',
    sourcemap: true,
    // Only writes named constants in place, which users' bundlers do not. The code stays readable.
    plugins: terser({
      module: true,
      mangle: false,
      compress: { defaults: false, evaluate: true, reduce_vars: true, unused: true },
      format: { beautify: true, indent_level: 2, preserve_annotations: true },
    }),
  },
  {
    entry: toEntries(publicEntries),
    format: ['esm', 'cjs'],
    silent: true,
    dts: { only: true, banner: '/// <reference lib="esnext.disposable" />' },
  },
  standalone('wakeful-timers.bundle.js'),
  standalone('wakeful-timers.global.js'),
  {
    ...standalone('set-immediate.global.js'),
    minify: false,
    plugins: terser({ toplevel: true }),
  },
  standalone('worker.js'),
]);
