import { expect } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../../scripts/browsers/server.js';
import { openApp } from '../background.js';
import { collectComplaints } from '../complaints.js';
import { startProcess, startVite } from '../processes.js';
import { run, test, writeFiles } from './consumer.js';

const PATIENCE = { timeout: 30_000 };

/** Opens a page, and waits for its ticks. Gives the list into which its complaints go. */
async function expectTicks(page, url) {
  const complaints = collectComplaints(page);
  await page.goto(url);
  await expect(page.locator('output')).toHaveText(/\d\d ticks on worker/, PATIENCE);
  return complaints;
}

test('the React app renders on a server, hydrates, and runs one series under StrictMode', async ({
  consumer,
  page,
}) => {
  const folder = consumer({ example: 'react' });
  const markup = run('npm run --silent render', folder, 60_000).trim();
  expect(markup).toContain('0 ticks on idle');
  const html = readFileSync(join(folder, 'index.html'), 'utf8');
  writeFiles(folder, { 'rendered.html': html.replace('</div>', `${markup}</div>`) });
  run('npm run build', folder);

  const dev = await startVite('npm start --', folder);
  const built = await serve(join(folder, 'dist'));
  try {
    for (const url of [dev.match, `${dev.match}rendered.html`, built.origin]) {
      const complaints = await expectTicks(page, url);
      await page.getByText('Pause').click();
      // The title counts every callback, so a second series would put it ahead of the store.
      const title = await page.title();
      await expect(page.locator('output')).toHaveText(`${title} on worker`);
      await page.getByText('Resume').click();
      await expect(page).not.toHaveTitle(title);
      await page.getByText('Unmount').click();
      const last = await page.title();
      await sleep(500);
      expect([await page.title(), complaints]).toEqual([last, []]);
    }
  } finally {
    built.close();
    await dev.stop();
  }
});

test('the strict page runs on the worker with no violation', async ({ consumer, page }) => {
  const server = await serve(consumer({ example: 'strict-csp' }));
  expect(await expectTicks(page, server.origin)).toEqual([]);
  await expect(page.evaluate(() => void new Worker('main.js'))).rejects.toThrow('TrustedScriptURL');
  server.close();
});

test('MQTT.js, aliased to ours, holds a one-second keep-alive in a hidden tab, where native timers lose it', async ({
  consumer,
}) => {
  const folder = consumer({ example: 'mqtt' });
  run('npm run build', folder);
  const server = await serve(join(folder, 'dist'));

  async function stayHidden(timers) {
    const broker = await startProcess('node broker.js 0', folder, /^\d+/);
    const app = await openApp(`${server.origin}/?port=${broker.match}&timers=${timers}`);
    try {
      await expect
        .poll(() => app.evaluate('document.title'), PATIENCE)
        .toMatch(/^connected, [1-9]/);
      await app.hideFor(15);
      return { title: await app.evaluate('document.title'), events: broker.output().split('\n') };
    } finally {
      await app.close();
      await broker.stop();
    }
  }

  const ours = await stayHidden('auto');
  expect(ours.title).toMatch(/^connected, \d\d pongs, timers: worker/);
  expect(ours.events).not.toContain('clientDisconnect');
  const native = await stayHidden('native');
  expect(native.title).toMatch(/^disconnected, .* timers: idle/);
  expect(native.events).toContain('keepaliveTimeout');
  server.close();
});
