import { expect } from '@playwright/test';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectDevtools } from '../../scripts/browsers/devtools.js';
import { openTabs } from '../../scripts/browsers/tab.js';
import { page, test } from '../fixtures.js';

const PERIOD = 400;
let tabs, all;
const call = (tab, ...args) => tab.call(page('tabs'), ...args);
const each = (...args) => Promise.all(tabs.map((tab) => call(tab, ...args)));
const gapsOf = (times) => times.slice(1).map((time, index) => time - times[index]);
const PATIENCE = { timeout: 20_000 };

test.describe.configure({ mode: 'serial' });
// eslint-disable-next-line no-empty-pattern
test.beforeAll(async ({}, { project }) => {
  all = await openTabs(project.name, 5, { hidden: true });
  tabs = [...all];
  await each('untilThrottled');
});
test.beforeEach(() => Promise.all(tabs.map((tab) => tab.reload())));
test.afterAll(() => all[0].close());

function leave(tab) {
  tab.leave();
  tabs = tabs.filter((other) => other !== tab);
}

/** Checks that these runs are one for each period, all but a few, and on one grid. */
function expectOneSeries(runs) {
  const periods = Math.round((runs.at(-1) - runs[0]) / PERIOD);
  expect(runs.length).toBeGreaterThan(5);
  expect(runs.length).toBeLessThanOrEqual(periods + 2);
  expect(runs.length).toBeGreaterThanOrEqual(periods * 0.7);
  expect(gapsOf(runs).sort((a, b) => a - b)[runs.length >> 1]).toBeGreaterThan(PERIOD * 0.75);
}

test('hidden tabs run each tick once and all hear it, also after a reload and a close', async () => {
  await each('joinInterval', 'poll \u{1F55B}/\0', PERIOD);
  await each('stayHidden', 2000);
  const [witness, reloaded, closed] = tabs;
  await reloaded.reload();
  await call(reloaded, 'joinInterval', 'poll \u{1F55B}/\0', PERIOD);
  leave(closed);
  await each('stayHidden', 2000);
  const seen = await each('read');
  const { results } = await call(witness, 'read');
  expectOneSeries(results);
  for (const { runs, results: heard, errors } of seen) {
    expect([errors, heard.length > 3]).toEqual([[], true]);
    expect(results).toEqual(expect.arrayContaining(runs));
  }
});

test('a tab that is closed in a run costs the lease', async () => {
  const [runner, other] = tabs;
  await call(runner, 'joinInterval', 'lease', PERIOD, { lease: 3000, hangs: true });
  await expect.poll(async () => (await call(runner, 'read')).runs.length, PATIENCE).toBe(1);
  const [startedAt] = (await call(runner, 'read')).runs;
  await call(other, 'joinInterval', 'lease', PERIOD);
  leave(runner);
  await call(other, 'stayHidden', 4000);
  const { runs } = await call(other, 'read');
  expect(runs[0] - startedAt).toBeGreaterThan(2500);
  expect(runs[0] - startedAt).toBeLessThan(4500);
});

test('runNow() in all tabs together gives one run', async () => {
  await each('joinInterval', 'now', 3_600_000, { hangs: true });
  await each('control', 'runNow');
  await each('stayHidden', 1000);
  expect((await each('read')).flatMap(({ runs }) => runs)).toHaveLength(1);
});

test('a timeout has one date, which moves for all, outlives a reload, and stays passed', async () => {
  const [first, second] = tabs;
  await each('joinTimeout', 'idle', 60_000);
  await sleep(500);
  const movedAt = await call(first, 'control', 'reschedule', 4000);
  await sleep(500);
  await second.reload();
  await call(second, 'joinTimeout', 'idle', 60_000);
  await each('stayHidden', 5000);
  for (const { fired, errors } of await each('read')) {
    expect([fired.length, errors]).toEqual([1, []]);
    expect(fired[0] - movedAt).toBeGreaterThan(3800);
  }

  await first.reload();
  await call(first, 'joinTimeout', 'idle', 60_000);
  await expect.poll(async () => (await call(first, 'read')).fired.length, PATIENCE).toBe(1);
  await call(first, 'control', 'forget');
  await call(first, 'joinTimeout', 'idle', 60_000);
  await sleep(1000);
  expect((await call(first, 'read')).remaining).toBeGreaterThan(50_000);
});

test.describe('a frozen tab', () => {
  let frozen, witness, devtools, setState;
  // eslint-disable-next-line no-empty-pattern
  test.beforeEach(async ({}, { project }) => {
    test.skip(project.name !== 'chromium', 'Only Chromium can be told to freeze a tab.');
    [frozen, witness] = tabs;
    devtools = await connectDevtools(frozen.browser);
    const address = await frozen.call(page('storage'), 'address');
    const [sessionId] = await devtools.attach('page', address);
    setState = (state) => devtools.send('Page.setWebLifecycleState', { state }, sessionId);
  });
  test.afterEach(() => devtools?.close());

  /** Leaves it frozen for longer than storage may hang, and then wakes it. */
  async function expectNoHarm() {
    await sleep(4000);
    const { runs } = await call(witness, 'read');
    await setState('active');
    await call(witness, 'stayHidden', 1000);
    const { results, errors } = await call(witness, 'read');
    expect([errors, (await call(frozen, 'read')).errors]).toEqual([[], []]);
    expect(runs.length).toBeGreaterThan(6);
    expect(results.length).toBeLessThanOrEqual((results.at(-1) - results[0]) / (PERIOD - 40) + 2);
  }

  async function untilRun() {
    const count = async () => (await call(witness, 'read')).results.length;
    for (const before = await count(); (await count()) === before;) await sleep(10);
    await sleep(60);
  }

  test('stops no other, and adds no run when it wakes', async () => {
    // Its period is a little shorter, so that until the freeze it runs every tick.
    await call(frozen, 'joinInterval', 'freeze', PERIOD - 40);
    await call(witness, 'joinInterval', 'freeze', PERIOD);
    await call(witness, 'stayHidden', 1000);
    await untilRun();
    await setState('frozen');
    await expectNoHarm();
  });

  test('gives up the transaction that it was waiting in', async () => {
    await call(frozen, 'joinInterval', 'waiting', PERIOD);
    await call(witness, 'joinInterval', 'waiting', PERIOD);
    await untilRun();
    await witness.call(page('storage'), 'holdStore');
    await sleep(2 * PERIOD);
    await setState('frozen');
    await witness.call(page('storage'), 'releaseStore');
    await expectNoHarm();
  });
});
