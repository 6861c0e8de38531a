import { expect } from '@playwright/test';
import { join, resolve } from 'node:path';
import { serve } from '../../scripts/browsers/server.js';
import { requireFromHosts } from '../../test/fixtures/hosts.js';
import { startVite } from '../processes.js';
import { run, test, writeFiles } from './consumer.js';

const APP = {
  'index.html': '<!doctype html><output></output><script type="module" src="/main.js"></script>',
  'main.js': `import 'wakeful-timers/polyfill';
    import { setInterval, status } from 'wakeful-timers';
    setInterval(() => setImmediate(() => (document.querySelector('output').textContent = status().backend)), 20);`,
};

async function expectWorker(page, url) {
  await page.goto(url);
  await expect(page.locator('output')).toHaveText('worker', { timeout: 30_000 });
}

async function expectWorkerIn(page, folder) {
  const server = await serve(folder);
  await expectWorker(page, server.origin);
  server.close();
}

for (const fromGit of [false, true]) {
  test(`installed from ${fromGit ? 'a git URL' : 'a tarball'}, it runs in Node and in a Vite app`, async ({
    consumer,
    page,
  }) => {
    const folder = consumer({ fromGit, packages: 'vite@8.4' });
    const script = `setTimeout(() => console.log(status().backend), 200); clearInterval(setInterval(() => {}, 60_000));`;
    const names = '{ setTimeout, setInterval, clearInterval, status }';
    writeFiles(folder, {
      ...APP,
      'node.js': `import ${names} from 'wakeful-timers'; ${script}`,
      'node.cjs': `const ${names} = require('wakeful-timers'); ${script}`,
    });
    for (const file of ['node.js', 'node.cjs'])
      expect(run(`node ${file}`, folder, 30_000)).toBe('native\n');

    const dev = await startVite('npx vite', folder);
    await expectWorker(page, dev.match).finally(dev.stop);
    run('npx vite build', folder);
    await expectWorkerIn(page, join(folder, 'dist'));
  });
}

test("under worker-src 'self', a Vite build finds the worker file by its URL", async ({
  consumer,
  page,
}) => {
  const folder = consumer({ packages: 'vite@8.4' });
  writeFiles(folder, {
    'index.html': APP['index.html'].replace(
      '<output>',
      `<meta http-equiv="Content-Security-Policy" content="worker-src 'self'"><output>`,
    ),
    'main.js': `import workerUrl from 'wakeful-timers/worker.js?url&no-inline';
      import { configure } from 'wakeful-timers';
      configure({ workerUrl });
      ${APP['main.js']}`,
  });
  run('npx vite build', folder);
  await expectWorkerIn(page, join(folder, 'dist'));
});

test('it runs from a webpack build', async ({ consumer, page }) => {
  const folder = consumer();
  writeFiles(folder, { 'main.js': APP['main.js'], 'dist/index.html': APP['index.html'] });
  const webpack = requireFromHosts('webpack');
  const config = {
    mode: 'production',
    context: folder,
    entry: './main.js',
    output: { path: resolve(folder, 'dist') },
  };
  const stats = await new Promise((done) => webpack(config, (_, result) => done(result.toJson())));
  expect([stats.errors, stats.warnings]).toEqual([[], []]);
  await expectWorkerIn(page, join(folder, 'dist'));
});
