import { expect } from '@playwright/test';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectDevtools } from '../../scripts/browsers/devtools.js';
import { openTab } from '../../scripts/browsers/tab.js';
import { page, test } from '../fixtures.js';

const steps = page('lifecycle');
let tab, devtools, session;

test.beforeEach(async () => {
  tab = await openTab('chromium');
  devtools = await connectDevtools(tab.browser);
  [session] = await devtools.attach('page');
});

test.afterEach(async () => {
  devtools.close();
  await tab.close();
});

function expectRecovery({ log, missed, workers, backend }, ...events) {
  expect(log).toEqual([...events, 2000, 2100, 2200, 'guard waits again', 'guarded']);
  expect(missed.filter((count) => count > 10)).toHaveLength(1);
  expect(Math.max(...missed)).toBeGreaterThan(35);
  expect([workers, backend]).toEqual([1, 'worker']);
}

test('after a freeze, timeouts fire once and in order, an interval tells what it missed, and the guard holds', async () => {
  await tab.call(steps, 'setBeforeFreeze');
  await devtools.send('Page.setWebLifecycleState', { state: 'frozen' }, session);
  await sleep(5000);
  await devtools.send('Page.setWebLifecycleState', { state: 'active' }, session);
  expectRecovery(await tab.call(steps, 'readAfterFreeze'), 'freeze');
});

test('the page is cached when the user leaves, and its timers go on after Back', async () => {
  await tab.call(steps, 'setBeforeFreeze');
  await devtools.send('Page.navigate', { url: `${tab.origin}/blank` }, session);
  await sleep(5000);
  await devtools.send('Runtime.evaluate', { expression: 'history.back()' }, session);
  expectRecovery(await tab.call(steps, 'readAfterFreeze'), 'freeze', 'restored from cache: true');
});

test('a loop of frames goes on, once, as the tab is hidden and shown', async () => {
  await tab.call(page('frames'), 'startLoop');
  const expectLoop = async (isHidden) => {
    const { most, pending, rate } = await tab.call(page('frames'), 'watchLoop', isHidden);
    expect([most, pending, rate > 20, rate < 80]).toEqual([1, 1, true, true]);
  };
  for (let round = 0; round < 2; round++) {
    const { targetId } = await devtools.send('Target.createTarget', { url: 'about:blank' });
    await expectLoop(true);
    await devtools.send('Target.closeTarget', { targetId });
    await expectLoop(false);
  }
});

test("Playwright's page.clock drives our timers as it does native ones", async ({
  page: driven,
}) => {
  await driven.clock.install({ time: 0 });
  await driven.goto(`${tab.origin}/blank`);
  await driven.clock.pauseAt(60_000);
  await driven.addScriptTag({ url: '/dist/wakeful-timers.global.js' });
  await driven.evaluate(() => {
    globalThis.logs = [globalThis, globalThis.WakefulTimers].map((api) => {
      const log = [];
      for (const delay of [1, 3_600_000])
        api.setTimeout(() => log.push(Date.now() - 60_000), delay);
      api.setInterval(() => log.push(Date.now() - 60_000), 1_500_000);
      return log;
    });
  });
  await driven.clock.runFor(3_600_000);
  expect(await driven.evaluate('logs')).toEqual(
    Array(2).fill([1, 1_500_000, 3_000_000, 3_600_000]),
  );
  expect(driven.workers()).toEqual([]);
});

test("a pending date stays real when Playwright's page.clock is turned on", async ({
  page: driven,
}) => {
  await driven.goto(`${tab.origin}/blank`);
  await driven.addScriptTag({ url: '/dist/wakeful-timers.global.js' });
  await driven.evaluate(() => {
    globalThis.log = [];
    for (const wait of [2000, 600_000])
      globalThis.WakefulTimers.setTimeoutAt(() => globalThis.log.push(wait), Date.now() + wait);
  });
  await driven.clock.install({ time: Date.now() + 86_400_000 });
  await expect.poll(() => driven.evaluate('log'), { timeout: 20_000 }).not.toEqual([]);
  await driven.waitForTimeout(500);
  expect(await driven.evaluate('log')).toEqual([2000]);
});

test('two tabs hold the keepAwake lock together', async () => {
  expect(await tab.call(steps, 'holdLock')).toEqual({ held: 1, pending: 0 });
  const { targetId } = await devtools.send('Target.createTarget', { url: `${tab.origin}/blank` });
  const { sessionId } = await devtools.send('Target.attachToTarget', { targetId, flatten: true });
  const evaluate = async (expression) =>
    (
      await devtools.send(
        'Runtime.evaluate',
        { expression, awaitPromise: true, returnByValue: true },
        sessionId,
      )
    ).result.value;
  await expect.poll(() => evaluate('document.title')).toBe('In front');
  expect(
    await evaluate(`import('/bundle?module=${steps}').then((steps) => steps.holdLock())`),
  ).toEqual({ held: 2, pending: 0 });
});

test('after 100,000 timeouts, memory is back at its start on both threads', async () => {
  await tab.call(steps, 'fireTimeouts', 5000);
  const before = await devtools.heapSizes();
  await tab.call(steps, 'fireTimeouts', 100_000);
  const after = await devtools.heapSizes();
  expect(before.workers).toBeGreaterThan(0);
  // Less than 3 bytes a timer; compiled code accounts for what there is.
  expect(after.page - before.page).toBeLessThan(300_000);
  expect(after.workers - before.workers).toBeLessThan(300_000);
});
