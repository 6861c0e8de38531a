// Runs the samples of docs/idle-timeout.md as scripts that every page loads, with shorter times.
import { expect, test } from '@playwright/test';
import { readFileSync, writeFileSync } from 'node:fs';
import { bundle } from '../../scripts/browsers/bundle.js';
import { serve, text } from '../../scripts/browsers/server.js';
import { installInHosts } from '../../scripts/install-in-hosts.js';
import { writeSamples } from '../../scripts/samples.js';

const DELAY = 3000;
const TIMES = [
  ['15 * 60_000', DELAY],
  ['60_000', 1500],
  ['30_000', 500],
];
let server, samples, script, requests, logoutHeaders;

/** Makes a sample, followed by `more`, the script of every page. */
function use(heading, more = '') {
  const { file } = samples.find((sample) => sample.heading === heading);
  const code = TIMES.reduce(
    (each, [from, to]) => each.replace(from, to),
    readFileSync(file, 'utf8'),
  );
  const shortened = file.replace('.ts', '-short.ts');
  writeFileSync(shortened, `${code}\n${more}`);
  script = bundle(shortened).code;
}

const timesOf = (path) => requests.filter((each) => each.path === path).map(({ at }) => at);
async function open(context, path = '/app') {
  const page = await context.newPage();
  await page.goto(server.origin + path);
  return page;
}

test.beforeAll(async () => {
  installInHosts();
  samples = writeSamples().filter((sample) => sample.page === 'docs/idle-timeout.md');
  const noted = (route) => (request, response, url) => {
    requests.push({ path: url.pathname, at: Date.now() });
    route(request, response, url);
  };
  const html = noted(text('.html', '<script type="module" src="/app.js"></script>'));
  server = await serve('.', {
    '/app': html,
    '/login': html,
    '/app.js': (...args) => text('.js', script)(...args),
    '/api/keep-alive': noted(text('.txt', '')),
    '/api/logout': noted((_, response) => response.writeHead(200, logoutHeaders).end()),
    '/api/upload': (_, response) => setTimeout(() => response.end(), 1.5 * DELAY),
  });
});
test.beforeEach(() => (requests = []));
test.afterAll(() => server.close());

test('the first sample loads the login page once', async ({ context }) => {
  use('Signing out an inactive user');
  const page = await open(context);
  await page.waitForURL('**/login');
  await page.waitForTimeout(1500);
  expect(timesOf('/login')).toHaveLength(1);
});

test('the keep-alive requests are throttled, and cover the last activity', async ({ context }) => {
  use('A keep-alive request');
  const [, page] = [await open(context), await open(context)];
  const from = Date.now();
  let lastAt;
  for (let step = 0; Date.now() < from + 3500; step++) {
    lastAt = Date.now();
    await page.mouse.move(10 + step, 10);
    await page.waitForTimeout(50);
  }
  await page.waitForTimeout(2000);
  const times = timesOf('/api/keep-alive');
  expect(times.length).toBeLessThanOrEqual((times.at(-1) - from) / 1500 + 1.1);
  expect(times.length).toBeGreaterThan(1);
  expect(times.at(-1)).toBeGreaterThan(lastAt - 1200);
});

test('an upload keeps the user signed in, and only until it ends', async ({ context }) => {
  use(
    'Staying signed in during an upload',
    `import { idleTimeout } from 'wakeful-timers/shared';
    self.idle = idleTimeout('session', ${DELAY});
    self.uploaded = upload(new Blob(['text']), self.idle).then(() => self.idle.state);`,
  );
  const page = await open(context);
  expect(await page.evaluate('uploaded')).toBe('active');
  await page.waitForFunction("idle.state === 'expired'");
});

async function timeOutThreeTabs(context, headers) {
  logoutHeaders = headers;
  use("Ending the server's session once", "endSessionWhenIdle('7');");
  const pages = [];
  while (pages.length < 3) {
    pages.push(await open(context));
    await pages.at(-1).keyboard.press('a');
  }
  for (const page of pages) await page.waitForURL('**/login');
  await pages[0].waitForTimeout(1000);
}

test('three tabs that time out end the session with one request', async ({ context }) => {
  await timeOutThreeTabs(context, {});
  expect([timesOf('/api/logout').length, timesOf('/login').length]).toEqual([1, 3]);
});

// The response deletes the record of the run, so a tab that has yet to read it makes its own.
test('three tabs leave after a logout that clears storage', async ({ context }) => {
  await timeOutThreeTabs(context, { 'clear-site-data': '"storage"' });
  expect([1, 2, 3]).toContain(timesOf('/api/logout').length);
  expect(timesOf('/login')).toHaveLength(3);
});
