// idleTimeout with real input, which only a browser that Playwright drives can be given.
import { expect, test } from '@playwright/test';
import { serve, text } from '../../scripts/browsers/server.js';

const DELAY = 3_600_000;
const APP = `<body style="height: 9000px"><textarea onkeydown="event.stopPropagation()"></textarea>
<script type="module">
  import { idleTimeout } from '/dist/wakeful-timers.bundle.js';
  window.idle = idleTimeout('input', ${DELAY});
</script>`;
let server;

test.use({ hasTouch: true });
test.beforeAll(async () => (server = await serve('.', { '/app': text('.html', APP) })));
test.afterAll(() => server.close());

test('real input counts as activity, and scrolling by a script does not', async ({ page }) => {
  await page.goto(`${server.origin}/app`);
  await page.evaluate('idle.restart()');
  async function counts(action) {
    await page.waitForTimeout(100);
    const before = await page.evaluate('Date.now()');
    await action();
    await page.waitForTimeout(200);
    return (await page.evaluate('idle.remaining + Date.now()')) >= before + DELAY - 5;
  }
  const type = () => page.keyboard.press('a');

  await page.locator('textarea').focus();
  expect(await counts(type)).toBe(true);
  expect(await counts(() => page.keyboard.insertText('dictated'))).toBe(true);
  expect(await counts(() => page.touchscreen.tap(300, 300))).toBe(true);
  expect(await counts(() => page.mouse.move(400, 400))).toBe(true);
  expect(await counts(() => page.mouse.wheel(0, 300))).toBe(true);
  expect(await counts(() => page.evaluate('scrollTo(0, 2000)'))).toBe(false);

  await page.evaluate(() => {
    const host = document.body.appendChild(document.createElement('div'));
    host.attachShadow({ mode: 'open' }).innerHTML = '<iframe srcdoc="<textarea></textarea>">';
  });
  await page.frameLocator('iframe').locator('textarea').focus();
  expect(await counts(type)).toBe(true);
});

test("the two-tabs example's warning can be answered from the keyboard", async ({ context }) => {
  await context.clock.install();
  const pages = [await context.newPage(), await context.newPage()];
  for (const page of pages) await page.goto(`${server.origin}/examples/two-tabs/`);
  const [page, other] = pages;
  const dialogs = pages.map((each) =>
    each.getByRole('alertdialog', { name: 'Are you still there?' }),
  );
  async function warn() {
    await expect(other.locator('output')).toHaveText(/^3\d s$/);
    await context.clock.fastForward(16_000);
    for (const dialog of dialogs) await expect(dialog).toBeVisible();
    await expect(page.getByRole('button', { name: 'Stay signed in' })).toBeFocused();
  }

  for (const key of ['Enter', 'Escape']) {
    await warn();
    await page.screenshot({ path: '.cache/screenshots/two-tabs-warning.png' });
    await page.keyboard.press(key);
    for (const dialog of dialogs) await expect(dialog).toBeHidden();
  }

  await warn();
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await expect(other.locator('#status')).toHaveText('You are signed out in every tab.');
  await other.getByRole('button', { name: 'Sign in again' }).press('Enter');
  await expect(page.locator('#session')).toHaveText('Log out');
});
