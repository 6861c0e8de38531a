import { build } from 'esbuild';
import { existsSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { Plugin } from 'vite';
import { ROOT } from './browsers/bundle.js';
import { text, type Route } from './browsers/server.js';
import { STANDALONE_FILES, type Standalone } from './standalone.js';
import { inlineWorker, TARGET } from './worker-source.js';

async function buildFromSource({ entry, ...shape }: Standalone): Promise<string> {
  const { outputFiles } = await build({
    ...shape,
    entryPoints: [entry],
    absWorkingDir: ROOT,
    bundle: true,
    target: TARGET,
    sourcemap: 'inline',
    write: false,
    plugins: [inlineWorker],
  });
  return outputFiles[0]?.text ?? '';
}

/**
 * Makes Vite serve the examples in these folders unchanged, as a static server would. They show
 * pages that have no bundler, and their security policies would block the script that Vite adds.
 * The files that they load from dist/ are built on request, so `npm start` needs no build.
 * The paths in `emptyScripts` are served with no content, for a page that cannot run here.
 */
export function plainExamples(
  folders: string[],
  { emptyScripts }: { emptyScripts: string[] },
): Plugin {
  async function routeFor(path: string): Promise<Route | undefined> {
    if (emptyScripts.includes(path)) return text('.js', '');

    const [, standalone] =
      Object.entries(STANDALONE_FILES).find(([name]) => path.endsWith(`/dist/${name}`)) ?? [];
    if (standalone) return text('.js', await buildFromSource(standalone));

    const file = join(ROOT, 'examples', path, path.endsWith('/') ? 'index.html' : '');
    const isPlain = folders.some((folder) => path.startsWith(`/${folder}/`));
    return isPlain && existsSync(file) ? text(extname(file), readFileSync(file)) : undefined;
  }

  return {
    name: 'plain-examples',
    configureServer({ middlewares }) {
      middlewares.use((request, response, next) => {
        const url = new URL(request.url ?? '/', 'http://127.0.0.1');
        routeFor(url.pathname).then(
          (route) => (route ? route(request, response, url) : next()),
          next,
        );
      });
    },
  };
}
