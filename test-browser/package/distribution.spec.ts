// What the installed package holds besides its modules: maps, docs and the self-contained builds.
import { expect } from '@playwright/test';
import { buildSync } from 'esbuild';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { serve, text } from '../../scripts/browsers/server.js';
import { PAGES } from '../../scripts/samples.js';
import { STANDALONE_FILES } from '../../scripts/standalone.js';
import { requireFromHosts } from '../../test/fixtures/hosts.js';
import { run, test, writeFiles } from './consumer.js';

let folder, installed;
test.beforeAll(({ consumer }) => {
  // An app on an older React must still be able to install the package, for its other entries.
  folder = consumer({ packages: 'react@17' });
  installed = join(folder, 'node_modules/wakeful-timers');
});

const read = (path) => readFileSync(join(installed, path), 'utf8');

// Vite's build sets this for the whole process, and npm would then leave out later tests' dev dependencies.
const { NODE_ENV } = process.env;
test.afterEach(() => {
  if (NODE_ENV === undefined) delete process.env.NODE_ENV;
  else process.env.NODE_ENV = NODE_ENV;
});

test('wakeful-timers/auto installs before the next import, in Node and after tree shaking', async () => {
  writeFiles(folder, {
    'native.js': 'export const native = setTimeout;',
    'library.js': 'export const saved = setTimeout;',
    'app.js': `import { native } from './native.js';
      import 'wakeful-timers/auto';
      import { saved } from './library.js';
      console.log(String(saved !== native && saved === setTimeout));`,
    'app.cjs': `const native = setTimeout; require('wakeful-timers/auto'); console.log(String(setTimeout !== native));`,
  });
  const entry = join(folder, 'app.js');
  buildSync({ entryPoints: [entry], bundle: true, minify: true, outfile: `${folder}/esbuild.cjs` });
  const { build } = await import('vite');
  await build({
    root: folder,
    configFile: false,
    logLevel: 'error',
    build: { lib: { entry, formats: ['es'], fileName: () => 'vite.js' } },
  });
  const webpack = requireFromHosts('webpack');
  const output = { path: folder, filename: 'webpack.cjs' };
  await new Promise((done) => webpack({ mode: 'production', entry, output }, done));

  for (const file of ['app.js', 'app.cjs', 'esbuild.cjs', 'dist/vite.js', 'webpack.cjs'])
    expect(run(`node ${file}`, folder, 30_000), file).toBe('true\n');
});

const filesIn = (path) =>
  readdirSync(join(installed, path), { recursive: true }).filter((name) =>
    statSync(join(installed, path, name)).isFile(),
  );

test('the package unpacks to at most 2.4 MB', () => {
  const sizes = filesIn('.').map((name) => statSync(join(installed, name)).size);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(2_400_000);
});

test('each ES module links to a source map that holds its TypeScript, and no other script has a link', () => {
  const scripts = filesIn('dist').filter((name) => /\.c?js$/.test(name));
  const modules = scripts.filter((name) => name.endsWith('.js') && !(name in STANDALONE_FILES));
  expect(modules.length).toBeGreaterThan(100);
  expect(scripts.filter((name) => read(`dist/${name}`).includes('sourceMappingURL'))).toEqual(
    modules,
  );
  for (const script of modules) {
    const [, link] = /\/\/# sourceMappingURL=(\S+)\s*$/.exec(read(`dist/${script}`)) ?? [];
    const { sources, sourcesContent } = JSON.parse(read(join('dist', dirname(script), link)));
    for (const [index, source] of sources.entries()) {
      if (/node_modules|virtual:/.test(source)) continue;
      const path = join('dist', dirname(script), source);
      expect(path, script).toMatch(/^(src|worker)\/.*\.ts$/);
      expect(sourcesContent[index] === readFileSync(path, 'utf8'), path).toBe(true);
    }
  }
});

test('a source map leads from a message to its line of TypeScript', () => {
  const message = 'a whole number, 1 or more';
  const code = read('dist/arguments.js');
  const before = code.slice(0, code.indexOf(message)).split('\n');
  const map = new SourceMap(JSON.parse(read('dist/arguments.js.map')));
  const { originalSource, originalLine } = map.findEntry(before.length - 1, before.at(-1).length);
  const lines = readFileSync(resolve('dist', originalSource), 'utf8').split('\n');
  expect(lines[originalLine]).toContain(message);
});

test("the package has the users' pages, and their links lead to installed files", () => {
  const pages = filesIn('.').filter((name) => name.endsWith('.md'));
  const leftOut = PAGES.filter((page) => !pages.includes(page));
  expect(leftOut).toEqual(['docs/architecture.md', 'docs/development.md']);
  const targets = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#\s]+)/g)].map(([, link]) =>
      join(dirname(page), link),
    ),
  );
  expect(targets).toContain('docs/reference.md');
  expect(targets.filter((link) => !existsSync(join(installed, link)))).toEqual([]);
});

test("the hooks' entry begins with 'use client' in both formats", () => {
  expect(read('dist/react.js')).toMatch(/^["']use client["'];/);
  expect(read('dist/react.cjs')).toMatch(/^"use client";(?!.*use client)/s);
});

for (const [file, script] of Object.entries({
  'wakeful-timers.bundle.js': `<script type="module">
    import * as api from '/dist/wakeful-timers.bundle.js'; globalThis.WakefulTimers = api;</script>`,
  'wakeful-timers.global.js': '<script src="/dist/wakeful-timers.global.js"></script>',
})) {
  test(`${file} gives a plain page four entries in one request`, async ({ page }) => {
    const entries = ['', '/install', '/frames', '/shared'].map((name) => `wakeful-timers${name}`);
    writeFiles(folder, {
      'names.cjs': `console.log(${JSON.stringify(entries)}.flatMap((entry) => Object.keys(require(entry))).sort().join())`,
    });
    const server = await serve(installed, { '/': text('.html', script) });
    const requests = [];
    page.on('request', (request) => request.url().endsWith('.js') && requests.push(request.url()));
    await page.goto(server.origin);
    const seen = await page.evaluate(async () => {
      const api = globalThis.WakefulTimers;
      api.install();
      await new Promise((resolve) => setTimeout(resolve, 10));
      const isInstalled = api.status().backend !== 'idle';
      await new Promise(api.requestAnimationFrame);
      const result = await new Promise((onResult) =>
        api.sharedInterval('job', () => 'shared', 100, { onResult }),
      );
      while (api.status().backend === 'starting') await api.sleep(20);
      return [Object.keys(api).sort().join(), isInstalled, result, api.status().backend];
    });
    server.close();
    expect(seen).toEqual([run('node names.cjs', folder).trim(), true, 'shared', 'worker']);
    expect(requests).toEqual([`${server.origin}/dist/${file}`]);
  });
}
