import { expect, test } from '@playwright/test';
import { installInHosts } from '../../scripts/install-in-hosts.js';
import { collectComplaints } from '../complaints.js';
import { startProcess } from '../processes.js';
import { run } from './consumer.js';

const APP = 'test-hosts/next-app';
const NEXT = 'NEXT_TELEMETRY_DISABLED=1 node ../node_modules/next/dist/bin/next';

test("the hooks and wakeful-timers/auto work in a production build of Next.js's app router", async ({
  page,
}) => {
  installInHosts();
  run(`${NEXT} build`, APP);
  const server = await startProcess(
    `${NEXT} start --hostname 127.0.0.1 --port 0`,
    APP,
    /http:\/\/127\.0\.0\.1:\d+(?=\s)/,
  );
  try {
    const complaints = collectComplaints(page);
    const html = await (await page.goto(server.match)).text();
    for (const id of ['soon', 'later', 'idle'])
      expect(html).toContain(`<p id="${id}">placeholder</p>`);

    for (const [id, text] of Object.entries({
      'client-only': 'true',
      ticks: /^\d\d+ on worker$/,
      'loaded-with': 'installed',
      soon: '0',
      later: /^3\d{3}000$/,
      idle: '0',
    }))
      await expect(page.locator(`#${id}`)).toHaveText(text, { timeout: 20_000 });
    expect(complaints).toEqual([]);
  } finally {
    await server.stop();
  }
});
