import { expect, test } from '@playwright/test';
import { mkdirSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve } from '../../scripts/browsers/server.js';
import { openApp } from '../background.js';
import { collectComplaints } from '../complaints.js';
import { startVite } from '../processes.js';

const SCREENSHOTS = '.cache/screenshots';
let demo;

test.beforeAll(async () => {
  mkdirSync(SCREENSHOTS, { recursive: true });
  demo = await startVite('npm start --', '.');
});
test.afterAll(() => demo.stop());

for (const colorScheme of ['light', 'dark']) {
  test(`the demo works by keyboard at phone width, in ${colorScheme}`, async ({ page }) => {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width: 360, height: 740 });
    await page.goto(demo.match);
    await expect(page.locator('#backend')).toHaveText('worker');
    await expect(page.locator('body')).toHaveCSS(
      'background-color',
      colorScheme === 'dark' ? 'rgb(18, 22, 29)' : 'rgb(255, 255, 255)',
    );

    for (const key of ['Tab', 'ArrowUp']) await page.keyboard.press(key);
    await expect(page.locator('#code')).toContainText('interval(draw, 50)');
    for (const key of ['Tab', 'Space']) await page.keyboard.press(key);
    await expect(page.locator('#code')).toContainText('backoff.exponential');
    await sleep(2000);

    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key);
    await expect(page.getByRole('button')).toHaveText('Resume');
    await sleep(1000);
    const counts = await page.locator('dd b').allTextContents();
    await sleep(1500);
    await expect(page.locator('dd b')).toHaveText(counts);
    await page.keyboard.press('Enter');
    for (const [index, count] of counts.entries())
      await expect(page.locator('dd b').nth(index)).not.toHaveText(count);

    await expect(page.locator('#shared-ticks li').first()).toBeVisible();
    await expect(page.locator('.charts canvas')).toHaveCount(2);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await page.screenshot({ path: `${SCREENSHOTS}/phone-${colorScheme}.png`, fullPage: true });
  });
}

test('the demo says what happened while the tab was really hidden', async () => {
  const app = await openApp(demo.match);
  await app.send('Emulation.setDeviceMetricsOverride', {
    width: 1000,
    height: 1230,
    deviceScaleFactor: 1,
    mobile: false,
  });
  await expect
    .poll(() => app.evaluate('document.getElementById("backend")?.textContent'))
    .toBe('worker');
  await sleep(4000);
  await app.hideFor(10);
  await sleep(4000);
  const summary = await app.evaluate('document.getElementById("summary").textContent');
  const read = (id) =>
    app.evaluate(`Number(document.getElementById('${id}').textContent.replace(/\\D/g, ''))`);
  expect(await read('our-frames')).toBeGreaterThan((await read('naive-frames')) + 200);
  expect(await read('our-countdown')).toBeLessThan((await read('naive-countdown')) - 50);
  const bigNumbers = [await read('native-count'), await read('our-count')];
  const total = await read('our-total');
  // The README's picture is this part of the page, from the summary to the charts.
  const y = await app.evaluate('document.getElementById("summary").offsetTop - 8');
  const bottom = await app.evaluate(
    'document.querySelector(".charts").getBoundingClientRect().bottom',
  );
  const width = await app.evaluate('document.documentElement.clientWidth');
  const clip = { x: 0, y, width, height: Math.round(bottom) - y, scale: 1 };
  writeFileSync(
    `${SCREENSHOTS}/demo.png`,
    (await app.send('Page.captureScreenshot', { clip })).data,
    'base64',
  );
  await app.close();

  const [seconds, due, native, ours] = summary.match(/\d+(\.\d)?/g).map(Number);
  expect(Math.abs(due - seconds * 10)).toBeLessThan(5);
  expect(native).toBeLessThan(due * 0.3);
  expect(ours).toBeGreaterThan(due * 0.75);
  expect(bigNumbers).toEqual([native, ours]);
  expect(total).toBeGreaterThan(ours);
});

test('the demo shares its ticks with a second tab, which carries on alone', async ({
  context,
  page,
}) => {
  await page.goto(demo.match);
  const opened = context.waitForEvent('page');
  await page.getByRole('link', { name: 'Open a second tab' }).click();
  const second = await opened;
  const latest = second.locator('#shared-ticks li').first();
  const row = (await latest.textContent()).replace(' (this tab)', '');
  await expect(page.locator('#shared-ticks')).toContainText(row);
  await second.screenshot({ path: `${SCREENSHOTS}/desktop.png`, fullPage: true });

  await page.close();
  await expect(latest).not.toHaveText(await latest.textContent(), { timeout: 20_000 });
  await expect(latest).toContainText('(this tab)');
});

test('after npm start, every example works, has the shared look at phone width, and links back', async ({
  page,
}) => {
  const outputs = {
    'two-tabs': /\d/,
    react: /^(2:0|1:5)\d$/,
    'script-tag': '216,816',
    'strict-csp': /\d\d ticks on worker/,
    mqtt: 'Not running',
  };
  async function expectLook(name) {
    await expect(page).toHaveTitle(/\w/);
    await expect(page.locator('h1')).toBeVisible();
    await expect(page.locator('.try')).toBeVisible();
    await expect(page.locator('meta[name=viewport]')).toHaveCount(1);
    await expect(page.locator('link[rel=stylesheet]')).toHaveJSProperty(
      'href',
      `${demo.match}style.css`,
    );
    await expect(page.locator('body')).toHaveCSS('color', 'rgb(27, 34, 48)');
    expect(await page.evaluate(() => document.documentElement.scrollWidth), name).toBe(375);
  }

  const complaints = collectComplaints(page);
  await page.setViewportSize({ width: 375, height: 740 });
  await page.goto(`${demo.match}demo/`);
  await expectLook('demo');
  await expect(page.locator('#needs-vite')).toBeHidden();
  await expect(page.locator('nav a')).toHaveCount(Object.keys(outputs).length);
  for (const [name, output] of Object.entries(outputs)) {
    await page.locator(`nav a[href="../${name}/"]`).click();
    if (name === 'react') await page.getByRole('button', { name: 'Start the exam' }).click();
    await expect(page.locator('.big')).toHaveText(output, { timeout: 20_000 });
    await expectLook(name);
    await page.getByRole('link', { name: 'Back to the demo' }).click();
    await expect(page.locator('#backend')).toHaveText('worker');
  }
  expect(complaints).toEqual([]);
});

test('the script-tag example counts its primes with the polyfill', async ({ page }) => {
  const server = await serve('.');
  await page.goto(`${server.origin}/examples/script-tag/`);
  await expect(page.locator('output')).toHaveText('216,816', { timeout: 20_000 });
  await expect(page.locator('body')).toHaveCSS('color', 'rgb(27, 34, 48)');

  // A static server cannot run the demo, so the page says how to start it.
  await page.getByRole('link', { name: 'Back to the demo' }).click();
  await expect(page.locator('#needs-vite')).toBeVisible();
  server.close();
});

test('the two-tabs example shares its poller and its timeout', async ({ context }) => {
  const server = await serve('.');
  const pages = [await context.newPage(), await context.newPage()];
  for (const page of pages) await page.goto(`${server.origin}/examples/two-tabs/`);
  await expect(pages[1].locator('li').nth(1)).toBeVisible({ timeout: 20_000 });
  await pages[0].mouse.move(10, 10);
  await expect(pages[1].locator('output')).toHaveText(/^3[3-5] s$/);
  await expect(pages[0].locator('ol')).toContainText(
    await pages[1].locator('li').first().textContent(),
  );
  await pages[1].screenshot({ path: `${SCREENSHOTS}/two-tabs.png` });
  server.close();
});
