// Plays a few seeded days in real tabs, one of them from the last release.
// src/shared/days.test.ts plays thousands on simulated tabs.
import { expect, test } from '@playwright/test';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectDevtools } from '../../scripts/browsers/devtools.js';
import { openTabs } from '../../scripts/browsers/tab.js';
import { seededRandom } from '../../test/fixtures/random.js';
import { needsReleases, page, routes } from '../fixtures.js';

const PERIOD = 500;
const LEASE = 2000;
/** Each delay is longer than a whole day of this test, so a user who is signed in counts as active. */
const DELAYS = [120_000, 300_000, 900_000];
const PATIENCE = { timeout: 15_000, intervals: [50] };
const call = (tab, ...args) => tab.call(page('day'), ...args);

async function playDay(seed, tabs, devtools) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const settings = { name: `day ${seed}`, period: PERIOD, lease: LEASE, delay: DELAYS[0], skew: 0 };
  const old = tabs[0];
  const join = (tab) => call(tab, 'join', { ...settings, isOld: tab === old });
  const reload = (tab) => tab.reload().then(() => join(tab));
  const sessionOf = async (tab) => (await devtools.attach('page', await call(tab, 'address')))[0];
  let [isSignedIn, signedInAt, forgottenAt] = [false, 0, 0];

  async function logOut(tab) {
    isSignedIn = false;
    const at = await call(tab, 'logOut');
    // The release's forget() does not keep results from pages that join.
    forgottenAt = tab === old ? 0 : at;
  }

  const STEPS = {
    activity: (tab) => call(tab, 'press'),
    async login(tab) {
      await call(tab, 'logIn');
      isSignedIn = true;
      await expectState();
      signedInAt = Date.now();
    },
    logout: logOut,
    async 'logout that clears storage'() {
      const tab = pick(tabs.slice(1));
      await STEPS.clear(tab);
      await logOut(tab);
      forgottenAt = 0;
    },
    async clear(tab) {
      // The release does not notice, and may store its record again.
      forgottenAt = 0;
      await call(tab, 'clearSiteData');
    },
    reload,
    // A page that is left in the middle of a transaction may be loaded anew.
    back: (tab) => call(tab, 'leaveAndComeBack').catch(() => join(tab)),
    async freeze(tab) {
      const session = await sessionOf(tab);
      await devtools.send('Page.setWebLifecycleState', { state: 'frozen' }, session);
      const other = pick(tabs.filter((each) => each !== tab));
      await (isSignedIn ? logOut(other) : call(other, 'logIn').then(() => (isSignedIn = true)));
      await devtools.send('Page.setWebLifecycleState', { state: 'active' }, session);
      await expectState();
      signedInAt = Date.now();
    },
    async dialog() {
      const [tab, other] = [tabs.at(-1), tabs[1]];
      const session = await sessionOf(tab);
      await devtools.send('Page.enable', {}, session);
      await devtools.send('Page.bringToFront', {}, session);
      // The key is the first activity for more than a second, so it has to be stored.
      await sleep(1100);
      const key = { type: 'keyDown', key: 'Delete' };
      const pressed = devtools.send('Input.dispatchKeyEvent', key, session);
      await sleep(300);
      const from = Date.now();
      await call(other, 'readStorage');
      expect(Date.now() - from, 'the wait for storage during a dialog').toBeLessThan(2500);
      await devtools.send('Page.handleJavaScriptDialog', { accept: false }, session);
      await pressed;
    },
    async clock() {
      const [before, at] = [settings.skew, Date.now() + 400];
      settings.skew += pick([-3_600_000, 5000]);
      for (const tab of tabs) await call(tab, 'setClock', before, settings.skew, at);
      await sleep(at - Date.now());
    },
    delay(tab) {
      settings.delay = pick(DELAYS);
      return call(tab, 'setDelay', settings.delay);
    },
    close() {
      tabs.splice(1, 1)[0].leave();
    },
  };

  const readAll = () => Promise.all(tabs.map((tab) => call(tab, 'read')));
  const expectState = () =>
    expect
      .poll(async () => (await readAll()).map(({ state }) => state), PATIENCE)
      .toEqual(tabs.map(() => (isSignedIn ? 'active' : 'expired')));

  for (const tab of tabs) await join(tab);
  await STEPS.login(tabs[1]);
  // Each day has every step, in an order of its own.
  const names = [...Object.keys(STEPS), 'login', 'reload'].map((name) => [random(), name]);
  for (const [, name] of names.sort(([a], [b]) => a - b)) {
    await test.step(name, async () => {
      await STEPS[name](pick(tabs));
      const from = Date.now();
      await expectState();
      const haveResults = async () =>
        (await readAll()).map(({ results }) => results.at(-1)?.at > from);
      await expect.poll(haveResults, PATIENCE).not.toContain(false);
      for (const [index, { state, expiries, results }] of (await readAll()).entries()) {
        expect(state).toBe(isSignedIn ? 'active' : 'expired');
        if (isSignedIn) expect(expiries.filter((at) => at > signedInAt)).toEqual([]);
        const isLeak = (each) => each.joinedAt >= forgottenAt && each.startedAt < forgottenAt;
        if (index) expect(results.filter(isLeak)).toEqual([]);
      }
    });
  }
}

for (const seed of [1, 2, 3]) {
  test(`through day ${seed}, a logout holds, the user stays signed in and results resume`, async () => {
    needsReleases();
    const tabs = await openTabs('chromium', 4, { routes });
    const devtools = await connectDevtools(tabs[0].browser);
    try {
      await playDay(seed, [...tabs], devtools);
    } finally {
      devtools.close();
      await tabs[0].close();
    }
  });
}
