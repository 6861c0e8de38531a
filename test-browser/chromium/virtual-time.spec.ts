// Headless Chromium's virtual time, with which PDF and prerender jobs wait for a page.
import { expect, test } from '@playwright/test';
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { bundle, ROOT } from '../../scripts/browsers/bundle.js';
import { findBrowser } from '../../scripts/browsers/find.js';
import { CHROMIUM_FLAGS } from '../../scripts/browsers/launch.js';
import { serve, text } from '../../scripts/browsers/server.js';
import { installInHosts } from '../../scripts/install-in-hosts.js';
import { writeSamples } from '../../scripts/samples.js';

/** How often a 100 ms interval and a chain of 100 ms timeouts tick in ten virtual seconds. */
async function countTicks(setUp, query = '') {
  const count = `const ticks = [0, 0];
    const tick = (index) => (ticks[index]++, (document.title = ticks));
    const link = () => setTimeout(() => (tick(1), link()), 100);
    setInterval(tick, 100, 0);
    link();`;
  const server = await serve(ROOT, {
    '/': text(
      '.html',
      `<script type=module src=/set-up.js></script><script type=module>${count}</script>`,
    ),
    '/set-up.js': text('.js', setUp),
  });
  const profile = mkdtempSync(join(tmpdir(), 'wakeful-browser-'));
  try {
    const { stdout } = await promisify(execFile)(
      findBrowser('chromium'),
      [
        ...CHROMIUM_FLAGS.filter((flag) => !flag.includes('remote-debugging')),
        `--user-data-dir=${profile}`,
        '--virtual-time-budget=10000',
        '--dump-dom',
        `${server.origin}/${query}`,
      ],
      { timeout: 60_000 },
    );
    return /<title>(.*)<\/title>/.exec(stdout)[1].split(',').map(Number);
  } finally {
    server.close();
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  }
}

test("with the docs' remedy, installed timers tick under virtual time as native ones do", async () => {
  installInHosts();
  const { file } = writeSamples().find(({ heading }) => heading === 'PDF and prerender jobs');
  const native = await countTicks('');
  const installed = await countTicks(bundle(file).code, '?prerender');
  expect(Math.min(...native)).toBeGreaterThan(90);
  installed.forEach((ticks, index) => expect(Math.abs(ticks - native[index])).toBeLessThan(4));
});
