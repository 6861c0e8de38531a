// Converts each ES module in dist/ to CommonJS. Rollup does this, because esbuild would put a
// kilobyte of helpers in every file, and export through getters, which V8 does not inline.
import { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { rollup } from 'rollup';
import { COMPAT_ENTRIES, isBareExport, modulesIn } from './entries.js';

async function convert(path: string): Promise<void> {
  const code = readFileSync(`${path}.js`, 'utf8');
  // Rollup would leave the directive below the imports, where Next.js refuses it.
  const directive = /^"use client";/.exec(code)?.[0] ?? '';
  const build = await rollup({
    input: `${path}.js`,
    external: (_, importer) => !!importer,
    makeAbsoluteExternalsRelative: false,
    treeshake: false,
    plugins: [{ name: 'without-directive', load: () => code.slice(directive.length) }],
    onwarn: ({ code: kind, message }) => {
      if (kind !== 'EMPTY_BUNDLE') throw new Error(message);
    },
  });
  await build.write({
    file: `${path}.cjs`,
    format: 'cjs',
    exports: 'named',
    esModule: true,
    interop: 'auto',
    externalLiveBindings: false,
    generatedCode: { preset: 'es2015', symbols: false },
    banner: directive,
    paths: (id) => id.replace(/^(\..*)\.js$/, '$1.cjs'),
  });
}

/** Makes `require()` give the default export itself, as it did for the original package. */
function exportBare(name: string): void {
  const path = `dist/compat/${name}`;
  appendFileSync(`${path}.cjs`, 'module.exports = exports.default;\n');
  renameSync(`${path}.d.cts`, `${path}.module.d.cts`);
  writeFileSync(
    `${path}.d.cts`,
    `import entry = require('./${basename(name)}.module.cjs');\nexport = entry.default;\n`,
  );
}

const paths = modulesIn('src').map((module) => module.replace(/^src/, 'dist'));
for (const path of paths) if (existsSync(`${path}.js`)) await convert(path);
COMPAT_ENTRIES.filter(isBareExport).forEach(exportBare);
