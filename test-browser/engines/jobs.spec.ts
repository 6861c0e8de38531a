// idleTimeout and serverClock through a user's day, in tabs that are really hidden.
import { expect, test } from '@playwright/test';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectDevtools } from '../../scripts/browsers/devtools.js';
import { openTabs } from '../../scripts/browsers/tab.js';
import { text } from '../../scripts/browsers/server.js';
import { page, routes } from '../fixtures.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const PATIENCE = { timeout: 20_000, intervals: [50] };
let tabs, server;

/** Each request takes the next of `server.delays` to come back. */
function time(_, response) {
  server.requests++;
  const body = String(Date.now() + server.offset);
  const status = server.isDown ? 503 : 200;
  setTimeout(() => response.writeHead(status).end(body), server.delays.shift());
}

/** Another page of the site, which logs out and then goes back. */
const logOutPage = text(
  '.html',
  `<script type="module">
  import { idleTimeout } from '/dist/wakeful-timers.bundle.js';
  await idleTimeout('cached', ${HOUR}).expire();
  setTimeout(() => history.back());
</script>`,
);

test.describe.configure({ mode: 'serial' });
// eslint-disable-next-line no-empty-pattern
test.beforeAll(async ({}, { project }) => {
  tabs = await openTabs(project.name, 2, {
    hidden: true,
    routes: {
      ...routes,
      '/time': time,
      '/cached-time': (request, response) =>
        time(request, response.setHeader('cache-control', 'max-age=3600')),
      '/away': logOutPage,
    },
  });
  await Promise.all(tabs.map((tab) => tab.call(page('idle'), 'untilThrottled')));
});
test.beforeEach(() => Promise.all(tabs.map((tab) => tab.reload())));
test.afterAll(() => tabs[0].close());

test.describe('idleTimeout', () => {
  const call = (tab, ...args) => tab.call(page('idle'), ...args);
  const each = (...args) => Promise.all(tabs.map((tab) => call(tab, ...args)));
  const statesOf = async (tab) => (await call(tab, 'read')).states;

  test('hidden tabs share activity, the warning, the expiry and the next login', async () => {
    const [a, b] = tabs;
    await each('join', 'day', 4500, { warnBefore: 2000, isLogin: true });
    await sleep(600);
    const pressedAt = await call(b, 'press');
    await each('untilState', 'warning');
    await call(a, 'control', 'extend');
    await each('untilState', 'active');
    await each('untilState', 'warning');
    const ignoredAt = await call(a, 'press');
    await each('untilStateWhileHidden', 'expired');
    for (const { states, times, seconds, errors } of await each('read')) {
      expect([states, errors]).toEqual([['warning', 'active', 'warning', 'expired'], []]);
      expect(times[0] - pressedAt).toBeGreaterThan(2450);
      expect(times[3] - ignoredAt).toBeLessThan(4400);
      expect(seconds.slice(-2)).toEqual([2, 1]);
    }

    await a.reload();
    await call(a, 'join', 'day');
    await call(a, 'untilState', 'expired');
    await a.reload();
    await call(a, 'join', 'day', HOUR, { isLogin: true });
    await call(b, 'untilState', 'active');
    expect(await statesOf(a)).toEqual([]);
  });

  test('expire() followed at once by a navigation reaches the other tab', async () => {
    const [a, b] = tabs;
    for (let round = 0; round < 2; round++) {
      await call(a, 'join', 'logout', HOUR, { isLogin: true });
      if (!round) await call(b, 'join', 'logout', HOUR, { isLogin: true });
      await call(b, 'untilState', 'active');
      await expect(call(a, 'expireAndNavigate')).rejects.toThrow('loaded anew');
      await call(b, 'untilState', 'expired');
    }
  });

  test('a page that returns from the back/forward cache after a logout expires', async () => {
    await call(tabs[0], 'join', 'cached', HOUR, { isLogin: true });
    await call(tabs[0], 'leaveAndComeBack');
    await call(tabs[0], 'untilState', 'expired');
  });

  test('an expired page hears of its expiry again when it returns from the cache', async () => {
    await call(tabs[0], 'join', 'back', 1000, { isLogin: true });
    await call(tabs[0], 'untilState', 'expired');
    await call(tabs[0], 'leaveAndComeBack');
    await expect.poll(() => statesOf(tabs[0]), PATIENCE).toEqual(['expired', 'expired']);
  });

  test('Clear-Site-Data neither restarts the deadline nor undoes a logout', async () => {
    const [a, b] = tabs;
    await call(a, 'join', 'cleared', HOUR, { isLogin: true });
    await sleep(1000);
    await call(b, 'clearSiteData');
    await b.reload();
    await call(b, 'join', 'cleared', HOUR);
    await sleep(300);
    const [before, after] = await each('read');
    expect(Math.abs(after.remaining - before.remaining)).toBeLessThan(700);
    expect([before.states, before.errors]).toEqual([[], [expect.stringContaining('deleted')]]);

    await call(b, 'clearSiteData');
    await call(b, 'control', 'expire');
    await Promise.all(tabs.map((tab) => tab.reload()));
    await call(a, 'join', 'cleared', HOUR);
    await call(a, 'untilState', 'expired');
  });

  test('a page that is left for Clear-Site-Data does not block the database', async () => {
    for (let round = 0; round < 3; round++) {
      await call(tabs[0], 'join', 'left', HOUR, { isLogin: true });
      // The page may come back from the cache or be loaded anew, but it has to come back.
      const trip = call(tabs[0], 'leaveAndComeBack', '/wiped').catch(() => {});
      const timer = sleep(15_000, 'blocked', { ref: false });
      expect(await Promise.race([trip, timer])).not.toBe('blocked');
      await tabs[0].reload();
    }
  });

  test('a key after a sleep past the deadline revives nothing', async () => {
    await each('join', 'sleep', 15 * MINUTE, { isLogin: true });
    await call(tabs[0], 'wakeAndPress', HOUR);
    await each('untilState', 'expired');
    for (const tab of tabs) expect(await statesOf(tab)).toEqual(['expired']);
  });

  // eslint-disable-next-line no-empty-pattern
  test('a frozen tab misses neither a logout nor a login', async ({}, { project }) => {
    test.skip(project.name !== 'chromium', 'Only Chromium can be told to freeze a tab.');
    const [a, frozen] = tabs;
    await each('join', 'frozen', HOUR, { isLogin: true });
    const devtools = await connectDevtools(frozen.browser);
    const [session] = await devtools.attach('page', await call(frozen, 'address'));
    const setState = (state) => devtools.send('Page.setWebLifecycleState', { state }, session);
    const expected = [];
    for (const [controls, states] of [
      [['expire'], ['expired']],
      [['restart'], ['active']],
      [
        ['expire', 'restart'],
        ['expired', 'active'],
      ],
    ]) {
      await setState('frozen');
      for (const name of controls) await call(a, 'control', name);
      await a.reload();
      await setState('active');
      expected.push(...states);
      await expect.poll(() => statesOf(frozen), PATIENCE).toEqual(expected);
      await call(a, 'join', 'frozen');
    }
    devtools.close();
  });
});

test.describe('serverClock', () => {
  const call = (...args) => tabs[0].call(page('server-clock'), ...args);
  test.beforeEach(() => (server = { offset: 7 * MINUTE, delays: [], requests: 0 }));

  async function expectTrueTime(endsAt) {
    await expect.poll(async () => (await call('look')).uncertainty, PATIENCE).toBeLessThan(500);
    const { offset, uncertainty, state } = await call('look');
    expect(Math.abs(offset - server.offset)).toBeLessThanOrEqual(uncertainty + 50);
    const left = endsAt - Date.now() - server.offset;
    expect(Math.abs((await call('remaining')) - left)).toBeLessThan(1500);
    expect(state).toBe('running');
  }

  /** Moves the page's clock, and waits until the page has noticed that by itself. */
  async function jump(ms) {
    const before = server.requests;
    await call('jump', ms);
    await expect.poll(() => server.requests, PATIENCE).toBeGreaterThan(before);
  }

  test('a hidden exam keeps the true time through a slow answer, clock changes and sleeps', async () => {
    const endsAt = Date.now() + server.offset + 30 * MINUTE;
    server.delays = [1500];
    expect(await call('start', endsAt)).toBe('undefined');
    await expectTrueTime(endsAt);
    expect(server.requests).toBeLessThanOrEqual(3);
    for (const change of [-10 * MINUTE, HOUR]) {
      await jump(change);
      await expectTrueTime(endsAt);
    }

    const slept = endsAt - 4000 - Date.now() - server.offset;
    server.offset += slept;
    await jump(slept);
    await call('untilFinished');
    expect(Date.now() + server.offset).toBeGreaterThan(endsAt - 500);
    const { values, errors } = await call('look');
    expect([values.slice(-2), errors]).toEqual([[1000, 0], []]);
  });

  test("an old answer from the browser's cache is a failed reading, also on a new page", async () => {
    server.offset = -20 * MINUTE;
    expect(await call('readThroughCache')).toEqual([false, expect.stringContaining('no-store')]);
    expect(server.requests).toBe(1);
  });

  test('after a sleep past the end, it ends once the reading has failed', async () => {
    await call('start', Date.now() + server.offset + 30 * MINUTE);
    Object.assign(server, { isDown: true, delays: [1000] });
    await jump(HOUR);
    expect((await call('look')).state).toBe('running');
    await expect.poll(async () => (await call('look')).state, PATIENCE).toBe('finished');
    expect((await call('look')).errors[0]).toBe('HTTP 503');
  });
});
