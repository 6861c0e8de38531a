import { expect } from '@playwright/test';
import { cpSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { createApi } from '../../examples/react/server/api.js';
import { serve } from '../../scripts/browsers/server.js';
import { openApp } from '../background.js';
import { collectComplaints } from '../complaints.js';
import { startProcess, startVite } from '../processes.js';
import { run, test, writeFiles } from './consumer.js';

const PATIENCE = { timeout: 30_000 };

/** Installs an example in a project of its own. As in the repository, the stylesheet is beside it. */
function install(consumer, example) {
  const folder = consumer({ example });
  cpSync('examples/style.css', join(folder, '../style.css'));
  return folder;
}

const expectStyle = (page) => expect(page.locator('main')).toHaveCSS('display', 'grid');

test.describe('the React exam', () => {
  let folder, markup, server;
  /** How far the server's clock is ahead of the true time. */
  let serverOffset = 0;
  let polls = 0;

  test.beforeAll(async ({ consumer }) => {
    folder = install(consumer, 'react');
    markup = run('npm run --silent render', folder, 60_000).trim();
    const html = readFileSync(join(folder, 'index.html'), 'utf8');
    writeFiles(folder, { 'rendered.html': html.replace('</div>', `${markup}</div>`) });
    run('npm run build', folder);

    // This is the built app with its own API, on a clock that the tests can move.
    const api = createApi(() => Date.now() + serverOffset);
    const route = (request, response) => {
      if (request.url === '/api/exam') polls++;
      request.url = request.url.replace('/api', '');
      api(request, response);
    };
    const paths = [
      'time',
      'exam',
      'start',
      'questions/0/choices/1',
      'questions/0/choices/2',
      'questions/0/choices/3',
      'questions/1/choices/2',
    ];
    const routes = Object.fromEntries(paths.map((path) => [`/api/${path}`, route]));
    server = await serve(join(folder, 'dist'), routes);
  });
  test.afterAll(() => server?.close());

  const button = (page, name) => page.getByRole('button', { name });
  const choice = (page, name) => page.getByRole('radio', { name });
  const post = async (page, path) =>
    (await page.request.post(`${server.origin}/api/${path}`)).status();

  async function startExam(page, url = server.origin) {
    await page.goto(url);
    await button(page, 'Start the exam').click();
    await expect(page.getByRole('timer')).toHaveText(/^(2:0|1:5)\d$/, PATIENCE);
  }

  async function openTab(context) {
    const page = await context.newPage();
    await page.goto(server.origin);
    return page;
  }

  /** Compares the time that a page shows with the time that the server has left. */
  async function expectTrueTime(page) {
    const { endsAt } = await (await page.request.get(`${server.origin}/api/exam`)).json();
    async function error() {
      const [minutes, seconds] = (await page.getByRole('timer').textContent()).split(':');
      const shown = (minutes * 60 + Number(seconds)) * 1000;
      return Math.abs(shown - (endsAt - Date.now() - serverOffset));
    }
    await expect.poll(error).toBeLessThan(2000);
  }

  test('renders on a server, hydrates, and works under StrictMode', async ({ context, page }) => {
    expect(markup).toContain('The exam is loading.');
    const complaints = collectComplaints(page);
    const dev = await startVite('npm start --', folder);
    try {
      for (const url of [dev.match, `${dev.match}rendered.html`, server.origin]) {
        await context.clearCookies();
        await startExam(page, url);
        await choice(page, 'Every second').click();
        await expect(choice(page, 'Every second')).toBeChecked();
        await expect(page).toHaveTitle(/^\d:\d\d left$/);
        await expectStyle(page);
        await expect(page.locator('#back')).toHaveCount(url.endsWith('.html') ? 1 : 0);
      }
      expect(complaints).toEqual([]);
    } finally {
      await dev.stop();
    }
  });

  test('has the same time left and answers after a reload and in a second tab', async ({
    context,
    page,
  }) => {
    await startExam(page);
    await choice(page, 'Every second').click();
    await expect(choice(page, 'Every second')).toBeChecked();
    serverOffset += 30_000;
    await page.reload();
    const second = await openTab(context);
    for (const tab of [page, second]) {
      await expectTrueTime(tab);
      await expect(choice(tab, 'Every second')).toBeChecked();
    }

    const before = polls;
    serverOffset += 30_000;
    for (const tab of [page, second])
      await expect(tab.getByText('Half of the time has passed.')).toBeVisible(PATIENCE);
    expect(polls - before).toBeLessThanOrEqual(1);
  });

  test('saves the last choice when the user changes back during a slow request', async ({
    page,
  }) => {
    await startExam(page);
    await choice(page, 'Every second').click();
    await expect(choice(page, 'Every second')).toBeChecked();
    const saved = [];
    page.on('response', (response) => saved.push(...(response.url().match(/choices.*/) ?? [])));
    await page.route('**/choices/2', (route) => setTimeout(() => route.continue(), 1000));

    await choice(page, 'Never').click();
    await choice(page, 'Every second').click();
    await expect.poll(() => saved, PATIENCE).toEqual(['choices/2', 'choices/1']);
    await expect(choice(page, 'Every second')).toBeChecked();
  });

  test("shows the server's time when the local clock is wrong, or is changed", async ({
    context,
    page,
  }) => {
    await context.clock.install({ time: Date.now() + 3 * 3600_000 });
    await startExam(page);
    await expectTrueTime(page);
    const reading = page.waitForResponse('**/api/time');
    await context.clock.setSystemTime(Date.now() - 3 * 3600_000);
    await reading;
    await expect(page.getByRole('timer')).not.toHaveText(
      await page.getByRole('timer').textContent(),
    );
    await expectTrueTime(page);
  });

  test('continues if a clock that jumped while the server was down had ended it', async ({
    context,
    page,
  }) => {
    await context.clock.install();
    await startExam(page);
    await context.route('**/api/*', (route) => route.abort());
    await context.clock.setSystemTime(Date.now() + 3600_000);
    await expect(page.getByRole('status')).toHaveText('The time is up.', PATIENCE);
    // The clock's own retries back off, so after these its next one is far away.
    let retries = 0;
    page.on('requestfailed', (request) => request.url().endsWith('/time') && retries++);
    while (retries < 7) {
      await context.clock.fastForward(60_000);
      await page.waitForTimeout(300);
    }
    await context.unrouteAll();
    await expect(page.getByRole('status')).toContainText('ends by itself', { timeout: 10_000 });
    await expectTrueTime(page);
  });

  test('warns an inactive user in every tab, and then hides the questions', async ({
    context,
    page,
  }) => {
    await context.clock.install();
    await startExam(page);
    const tabs = [page, await openTab(context)];
    const dialogs = tabs.map((tab) =>
      tab.getByRole('alertdialog', { name: 'Are you still there?' }),
    );
    await expectTrueTime(tabs[1]);
    async function wait(milliseconds) {
      serverOffset += milliseconds;
      await context.clock.fastForward(milliseconds);
    }

    await wait(21_000);
    for (const dialog of dialogs) await expect(dialog).toBeVisible();
    await expect(button(page, 'I am still here')).toBeFocused();
    await page.keyboard.press('Enter');
    for (const dialog of dialogs) await expect(dialog).toBeHidden();

    await wait(36_000);
    for (const tab of tabs) await expect(tab.getByRole('radio')).toHaveCount(0);
    await button(tabs[1], 'Continue the exam').click();
    for (const tab of tabs) await expect(tab.getByRole('radio')).toHaveCount(9);
  });

  test('ends at the deadline, refuses a late answer, and can start again', async ({ page }) => {
    await startExam(page);
    expect(await post(page, 'questions/0/choices/1')).toBe(200);
    expect(await post(page, 'questions/0/choices/3')).toBe(404);
    serverOffset += 118_000;
    // A second start does not move the deadline.
    expect(await post(page, 'start')).toBe(200);
    await page.reload();

    await expect(page.getByRole('status')).toHaveText(
      'The time is up. You answered 1 of 3 correctly.',
      PATIENCE,
    );
    await expect(page.getByRole('timer')).toHaveText('0:00');
    await expect(page.getByRole('radio')).toHaveCount(0);
    expect(await post(page, 'questions/1/choices/2')).toBe(403);

    await button(page, 'Start again').click();
    await expect(choice(page, 'Every second')).not.toBeChecked();
    await expect(page.getByRole('timer')).toHaveText(/^(2:0|1:5)\d$/);
  });
});

test('the strict page runs on the worker with no violation', async ({ consumer, page }) => {
  const folder = install(consumer, 'strict-csp');
  const [above, inside] = [await serve(dirname(folder)), await serve(folder)];
  const complaints = collectComplaints(page);
  await page.goto(`${above.origin}/${basename(folder)}/`);
  await expect(page.locator('output')).toHaveText(/\d\d ticks on worker/, PATIENCE);
  await expectStyle(page);
  expect(complaints).toEqual([]);
  await expect(page.evaluate(() => void new Worker('main.js'))).rejects.toThrow('TrustedScriptURL');

  // A server inside the folder reaches neither the stylesheet nor the demo, but the timer works.
  await page.goto(inside.origin);
  await expect(page.locator('output')).toHaveText(/\d ticks on worker/, PATIENCE);
  await expect(page.locator('#back')).toHaveCount(0);
  above.close();
  inside.close();
});

test('MQTT.js, aliased to ours, holds a one-second keep-alive in a hidden tab, where native timers lose it', async ({
  consumer,
}) => {
  const folder = install(consumer, 'mqtt');
  run('npm run build', folder);
  const server = await serve(join(folder, 'dist'));

  async function stayHidden(timers) {
    const broker = await startProcess('node broker.js 0', folder, /^\d+/);
    const app = await openApp(`${server.origin}/?port=${broker.match}&timers=${timers}`);
    try {
      await expect
        .poll(() => app.evaluate('document.title'), PATIENCE)
        .toMatch(/^connected, [1-9]/);
      expect(await app.evaluate('getComputedStyle(document.querySelector("main")).display')).toBe(
        'grid',
      );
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
