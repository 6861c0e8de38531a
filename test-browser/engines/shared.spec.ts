import { expect } from '@playwright/test';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectDevtools } from '../../scripts/browsers/devtools.js';
import { openTabs } from '../../scripts/browsers/tab.js';
import { needsReleases, page, routes, test } from '../fixtures.js';
import { gapsOf, median, settle } from '../pages/busy-machine.js';

const PERIOD = 400;
let tabs, all;
const call = (tab, ...args) => tab.call(page('tabs'), ...args);
const each = (...args) => Promise.all(tabs.map((tab) => call(tab, ...args)));
const PATIENCE = { timeout: 20_000, intervals: [50] };
const NEVER = 3_600_000;
const seenBy = (tab, what) => expect.poll(async () => (await call(tab, 'read'))[what], PATIENCE);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

test.describe.configure({ mode: 'serial' });
// eslint-disable-next-line no-empty-pattern
test.beforeAll(async ({}, { project }) => {
  all = await openTabs(project.name, 5, { hidden: true, routes });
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
  expect(median(gapsOf(runs))).toBeGreaterThan(PERIOD * 0.75);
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
  const { results, errors: losses } = await call(witness, 'read');
  expectOneSeries(results);
  // The reload, the close or a long stall can each cost an outcome, but never without an error.
  for (const { results: heard, errors } of seen) {
    expect(errors.filter((error) => !error.startsWith('LostRunError'))).toEqual([]);
    expect(errors.length).toBeLessThanOrEqual(2);
    expect(heard.length).toBeGreaterThan(3);
  }
  const unheard = seen.flatMap(({ runs }) => runs).filter((run) => !results.includes(run));
  expect(unheard.length).toBeLessThanOrEqual(losses.length);
});

test('the tabs that stand by leave storage alone', async () => {
  await each('joinInterval', 'standby', PERIOD);
  await seenBy(tabs[0], 'results').toHaveProperty('1');
  const before = await each('read');
  await each('stayHidden', 2400);
  const after = await each('read');
  const growth = (count) => sum(after.map(count)) - sum(before.map(count));
  // Four tabs that all claimed each tick would use five. The benchmark has the exact figure.
  expect(
    growth(({ transactions }) => transactions) / growth(({ runs }) => runs.length),
  ).toBeLessThan(3.5);
});

/** Lets one tab begin a run that hangs, and another join. Gives the time at which the run began. */
async function hangIn(runner, other, name, lease) {
  await call(runner, 'joinInterval', name, PERIOD, { lease, work: 'hangs' });
  await seenBy(runner, 'runs').toHaveLength(1);
  await call(other, 'joinInterval', name, PERIOD);
  await seenBy(other, 'transactions').toBeGreaterThan(0);
  await settle(300);
  return (await call(runner, 'read')).runs[0];
}

test('a reload or a close in mid-run is an error in the other tab, which goes on at once', async () => {
  const [runner, other] = tabs;
  for (const [name, go] of Object.entries({
    reload: () => runner.reload(),
    close: () => leave(runner),
  })) {
    await other.reload();
    await hangIn(runner, other, name, 60_000);
    await go();
    await seenBy(other, 'results').not.toEqual([]);
    expect((await call(other, 'read')).errors).toEqual([expect.stringMatching(/^LostRunError/)]);
  }
});

test('without Web Locks, a reload in mid-run costs the lease, and is a timeout', async () => {
  const [runner, other] = tabs;
  await call(runner, 'hideLocks');
  const startedAt = await hangIn(runner, other, 'no locks', 2000);
  await runner.reload();
  await seenBy(other, 'results').not.toEqual([]);
  const { runs, errors } = await call(other, 'read');
  expect([runs[0] - startedAt > 1500, errors]).toEqual([
    true,
    [expect.stringMatching(/^TimeoutError/)],
  ]);
});

test("a page that waits for another tab's run still comes from the back/forward cache", async () => {
  const [runner, other] = tabs;
  await hangIn(runner, other, 'watched', 60_000);
  await call(other, 'leaveAndComeBack');
  await runner.reload();
  await seenBy(other, 'results').not.toEqual([]);
});

test('a link that leaves the page in place does not end its watch on a running tab', async () => {
  const [runner, other] = tabs;
  await hangIn(runner, other, 'download', 60_000);
  await call(other, 'followEmptyLink');
  await call(runner, 'goSilently');
  await runner.reload();
  await seenBy(other, 'errors').toEqual([expect.stringMatching(/^LostRunError/)]);
});

test('pages from before and after Clear-Site-Data share each run', async () => {
  const [earlier, later] = tabs;
  await call(earlier, 'joinInterval', 'cleared', 2 * PERIOD, { work: 'waits' });
  await seenBy(earlier, 'results').not.toEqual([]);
  await call(later, 'clearSiteData');
  await later.reload();
  // Its period is shorter, so after a first run in either tab, the runs move to the later page.
  await call(later, 'joinInterval', 'cleared', 1.5 * PERIOD, { work: 'waits' });
  await seenBy(later, 'results').toHaveProperty('2');
  await call(earlier, 'control', 'runNow', { fresh: true });
  await seenBy(later, 'results').toHaveProperty('5');
  const [before, after] = [await call(earlier, 'read'), await call(later, 'read')];
  expect([before.errors, after.errors]).toEqual([[expect.stringContaining('deleted')], []]);
  expect(before.results).toEqual(expect.arrayContaining(after.results.slice(0, 5)));
});

test('a result that other tabs cannot receive is an error in each', async () => {
  await each('joinInterval', 'module', NEVER, { work: 'compiles' });
  await settle(300);
  await call(tabs[0], 'control', 'runNow');
  // Engines differ in whether the sender or the receiver refuses it.
  for (const tab of tabs.slice(1)) await seenBy(tab, 'errors').toHaveLength(1);
  for (const { results, errors } of await each('read'))
    expect([...results, ...errors]).toHaveLength(1);
});

test('1,000 names run once each, over one connection in each tab', async () => {
  const pair = tabs.slice(0, 2);
  await Promise.all(pair.map((tab) => call(tab, 'joinMany', 1000, NEVER)));
  for (const tab of pair) await seenBy(tab, 'results').toHaveLength(1000);
  const seen = await Promise.all(pair.map((tab) => call(tab, 'read')));
  expect(seen.flatMap(({ errors }) => errors)).toEqual([]);
  expect(seen.flatMap(({ runs }) => runs)).toHaveLength(1000);
  expect(Math.max(...seen.map(({ opens }) => opens))).toBeLessThanOrEqual(2);
  // A query lists every lock, so one query for each name would cost a million entries.
  expect(Math.max(...seen.map(({ mostQueries }) => mostQueries))).toBeLessThanOrEqual(1);
});

test('tabs of the previous release share each tick and each deadline, in both directions', async () => {
  needsReleases();
  const [old, current, witness] = tabs;
  await call(old, 'usePreviousRelease');
  // The tab with the shorter period gets the runs, until it leaves or stalls for a whole period.
  const period = 700;
  for (const [name, fast, slow] of [
    ['old first', old, current],
    ['new first', current, old],
  ]) {
    await witness.reload();
    await call(fast, 'joinInterval', name, period);
    for (const tab of [slow, witness])
      await call(tab, 'joinInterval', name, tab === slow ? 2 * period : NEVER);
    await seenBy(witness, 'results').toHaveProperty('3');
    const leftAt = await call(fast, 'control', 'clear');
    await seenBy(witness, 'results').toHaveProperty('5');
    await call(slow, 'control', 'clear');
    const { results, errors } = await call(witness, 'read');
    const [fastSaw, slowSaw] = await Promise.all([fast, slow].map((tab) => call(tab, 'read')));
    expect([errors, fastSaw.errors, slowSaw.errors]).toEqual([[], [], []]);
    expect(fastSaw.runs).toContain(results[1]);
    expect(slowSaw.results).toEqual(expect.arrayContaining(results.slice(1, 5)));
    expect(slowSaw.runs.at(-1)).toBeGreaterThan(leftAt);
    expect(results.length).toBeLessThanOrEqual((results.at(-1) - results[0]) / period + 2);
  }

  for (const tab of [old, current]) await call(tab, 'joinTimeout', 'mixed', 60_000);
  await call(old, 'control', 'reschedule', 30_000);
  await seenBy(current, 'remaining').toBeLessThan(30_000);
  await call(current, 'control', 'reschedule', 100);
  for (const tab of [old, current]) await seenBy(tab, 'fired').toHaveLength(1);
});

test('reschedule(0) reaches the other tabs although the page is left at once', async () => {
  const [leaver, ...others] = tabs;
  await each('joinTimeout', 'logout', 60_000);
  await settle(300);
  await call(leaver, 'expireOnLeaving');
  await leaver.reload();
  for (const tab of others) await seenBy(tab, 'fired').toHaveLength(1);
});

test('runNow() in all tabs together gives one run', async () => {
  await each('joinInterval', 'now', NEVER, { work: 'hangs' });
  await each('control', 'runNow');
  await each('stayHidden', 1000);
  expect((await each('read')).flatMap(({ runs }) => runs)).toHaveLength(1);
});

test('a timeout has one date, which moves for all, outlives a reload, and stays passed', async () => {
  const [first, second] = tabs;
  await each('joinTimeout', 'idle', 60_000);
  await settle(500);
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
