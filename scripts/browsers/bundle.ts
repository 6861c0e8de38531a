import { buildSync } from 'esbuild';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const bundles = new Map<string, { code: string; map: SourceMap }>();

/** Bundles a module for the page. `wakeful-timers` resolves to dist/, as it does for a user. */
export function bundle(module: string): { code: string; map: SourceMap } {
  let built = bundles.get(module);
  if (!built) {
    const { outputFiles } = buildSync({
      entryPoints: [module],
      absWorkingDir: ROOT,
      nodePaths: [join(ROOT, 'test-hosts/node_modules')],
      bundle: true,
      format: 'esm',
      // Sinon's fake timers ask for it, but only in Node.
      external: ['util'],
      tsconfigRaw: {},
      define: { global: 'globalThis' },
      sourcemap: 'external',
      sourcesContent: false,
      outfile: 'bundle.js',
      write: false,
    });
    const [map = '', code = ''] = outputFiles.map((file) => file.text);
    built = { code, map: new SourceMap(JSON.parse(map) as SourceMapPayload) };
    bundles.set(module, built);
  }
  return built;
}

/** An error from a module in a page, with a stack that names the lines of our own source files. */
export function errorFromPage(module: string, message: string, stack: string): Error {
  const frames = [...stack.matchAll(/\/bundle[^:\s]*:(\d+):(\d+)/g)].flatMap(([, line, column]) => {
    const entry = bundle(module).map.findEntry(Number(line) - 1, Number(column) - 1);
    if (!('originalSource' in entry) || entry.originalSource.includes('node_modules')) return [];
    return `    at ${join(ROOT, entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  });
  return Object.assign(new Error(message), { stack: [`Error: ${message}`, ...frames].join('\n') });
}
