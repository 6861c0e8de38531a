// Plays seeded days on simulated tabs, with an app that has a login, an idle timeout and a poller.
import { afterEach, expect, test, vi } from 'vitest';
import { seededRandom } from '../../test/fixtures/random.js';
import { createBrowser, loadRelease } from '../../test/fixtures/tabs.js';
import { joinIdleTimeout } from './deadline/idle-timeout.js';

const release = await loadRelease('d0aa133');
const DELAYS = [12_000, 20_000, 40_000];
const WARN_BEFORE = 3000;
const PERIOD = 2000;
const LEASE = 1500;
/** The time that the tabs get to agree after a step. */
const SETTLE = 100;
/** A tab that is frozen or that crashes can take its last second of activity with it. */
const SLACK = 1000 + 2 * SETTLE;
const DAYS = Number(process.env.DAYS ?? 1000);

afterEach(() => vi.restoreAllMocks());

async function playDay(seed, { hasOldTab }) {
  const random = seededRandom(seed);
  vi.spyOn(Math, 'random').mockImplementation(random);
  const upTo = (most) => Math.floor(random() * (most + 1));
  const pick = (list) => list[upTo(list.length - 1)];
  const browser = createBrowser({ latency: () => upTo(3) });
  const { clock, advance } = browser;
  const [story, faults] = [[], []];
  const fail = (what) => faults.push(`${what} at ${clock.now()}`);

  // What the user and the server know. Times are on the monotonic clock.
  let delay = pick(DELAYS);
  /** The latest delay that a tab of this version was given. A tab of the release stores none. */
  let sharedDelay = delay;
  let isLoggedOut = false;
  /** Until then, the user has done enough to stay signed in. */
  let safeUntil = 0;
  /** When a page last called `forget()`, or the storage was last cleared. */
  let forgotten = { at: -1 };

  function load(tab) {
    const isOld = tab.isOld;
    const page = browser.openTab(isOld ? release : undefined);
    const options = {
      warnBefore: WARN_BEFORE,
      onError() {},
      onChange(state) {
        // A page that has been away may be told of a sign-out that it has missed.
        if (state === 'expired' && clock.now() < safeUntil && !page.isWaking)
          fail(`tab ${tab.index} signed out an active user`);
      },
    };
    const joined = isOld
      ? { handle: page.idle('session', delay, options) }
      : joinIdleTimeout(page.shared, page.window, 'session', delay, options);
    Object.assign(page, { idle: joined.handle, delay, results: [] });
    if (!isOld) {
      sharedDelay = delay;
      page.setDelay = (next) => joined.adjust((sharedDelay = next), options);
    }
    page.poll = () => {
      const since = forgotten;
      const work = () => {
        const result = { at: clock.now() };
        return new Promise((resolve) => page.later(() => resolve(result), 20 + upTo(400)));
      };
      page.poller = page.interval('poll', work, PERIOD, {
        immediate: true,
        lease: LEASE,
        onResult(result) {
          page.results.push(clock.now());
          if (!isOld && result.at < since.at) fail(`tab ${tab.index} got a forgotten result`);
        },
        onError() {},
      });
    };
    page.poll();
    tab.page = page;
  }

  const tabs = Array.from({ length: 2 + upTo(2) }, (_, index) => ({
    index,
    isOld: hasOldTab && !index,
    cached: [],
  }));
  const awake = () => tabs.filter(({ page }) => !page.isFrozen());
  const noteActivity = (page) =>
    (safeUntil = clock.now() + Math.min(delay, sharedDelay, page.delay) - SLACK);

  async function wake(page, how) {
    page.isWaking = true;
    how();
    await advance(SETTLE);
    page.isWaking = false;
  }

  function leaveForCache(tab) {
    tab.page.navigate();
    tab.cached.push(tab.page);
    if (tab.cached.length > 2) tab.cached.shift().close();
  }

  /** Whether a tab of this version is there to see the storage go, and to write it back. */
  const hasWitness = (but) => awake().some((tab) => !tab.isOld && tab !== but);

  function clearStorage() {
    browser.clearStorage({ splitsLocks: random() < 0.7 });
    // A tab of the release does not notice, and can store its record again and hand out its result.
    forgotten = { at: hasOldTab ? -1 : clock.now() };
  }

  const STEPS = {
    async activity({ page }) {
      for (let count = 1 + upTo(4); count--; await advance(upTo(700))) {
        if (clock.now() < safeUntil - WARN_BEFORE) noteActivity(page);
        page.press();
      }
    },
    extend({ page }) {
      if (clock.now() < safeUntil) noteActivity(page);
      page.idle.extend();
    },
    async login(tab) {
      if (random() < 0.5) STEPS.navigate(tab);
      void tab.page.idle.restart();
      await advance(SETTLE);
      isLoggedOut = false;
      noteActivity(tab.page);
      safeUntil -= SETTLE;
    },
    async logout(tab) {
      safeUntil = 0;
      const { page } = tab;
      const wipe = pick(['never', 'before', 'after', 'by navigating']);
      story.push(wipe);
      if (wipe === 'before' && !tab.isOld) clearStorage();
      void page.idle.expire();
      void page.poller.forget();
      page.poller = undefined;
      await advance(SETTLE);
      isLoggedOut = true;
      if (!hasOldTab || (!tab.isOld && wipe === 'never')) forgotten = { at: clock.now() - SETTLE };
      if (wipe === 'after' && hasWitness()) clearStorage();
      if (wipe === 'by navigating' && hasWitness(tab)) {
        leaveForCache(tab);
        clearStorage();
        load(tab);
      } else {
        page.poll();
      }
    },
    reload: (tab) => (tab.page.leave(), load(tab)),
    crash: (tab) => (tab.page.close(), load(tab)),
    navigate: (tab) => (leaveForCache(tab), load(tab)),
    async back(tab) {
      if (!tab.cached.length) return;
      tab.page.leave();
      tab.page = tab.cached.pop();
      await wake(tab.page, tab.page.comeBack);
      if (!tab.page.poller) tab.page.poll();
    },
    freeze: ({ page }) => awake().length > 1 && page.freeze(),
    async thaw() {
      for (const { page } of tabs) if (page.isFrozen()) await wake(page, page.thaw);
    },
    clear: () => hasWitness() && clearStorage(),
    async dialog({ page, isOld }) {
      if (isOld) return;
      const answer = await page.pressAndBlock();
      await advance(upTo(5000));
      if (browser.blockers.size) fail('a dialog blocked storage');
      await wake(page, answer);
    },
    clock() {
      const by = pick([-3_600_000, -5000, 2000]);
      story.push(by);
      // The release, on waking, would take a logout from before the change for the latest decision.
      if (tabs.some(({ isOld, page }) => isOld && page.isFrozen())) return;
      // A clock that is set forward counts as inactivity.
      if (by > 0) safeUntil -= by;
      clock.setDate(clock.wallNow() + by);
    },
    delay(tab) {
      delay = pick(DELAYS);
      story.push(delay);
      safeUntil = Math.min(safeUntil, clock.now() + delay - SLACK);
      if (tab.isOld || tab.page.delay === delay || random() < 0.5) return STEPS.reload(tab);
      tab.page.setDelay(delay);
      tab.page.delay = delay;
    },
    wait: () => advance(pick([300, 2500, 9000])),
  };
  const NAMES = [...Object.keys(STEPS), 'activity', 'activity', 'login', 'back', 'thaw'];

  tabs.forEach(load);
  await advance(SETTLE);
  await STEPS.login(tabs.at(-1));
  const seen = { safe: 0, loggedOut: 0 };
  for (let count = 0; count < 16 && !faults.length; count++) {
    const [name, tab] = [pick(NAMES), pick(awake())];
    story.push(`${name}(${tab.index})@${clock.now()}`);
    await STEPS[name](tab);
    await advance(SETTLE);
    const isSafe = clock.now() < safeUntil;
    seen.safe += Number(isSafe);
    seen.loggedOut += Number(isLoggedOut);
    for (const { page, index } of awake()) {
      const { state } = page.idle;
      if (isLoggedOut && state !== 'expired') fail(`tab ${index} is ${state} after a logout`);
      if (isSafe && state === 'expired') fail(`tab ${index} is expired for an active user`);
    }
    if (random() < 0.85 && name !== 'clear' && count < 15) continue;
    // A run that a frozen or unseen tab has claimed may first have to outlast its lease.
    const from = clock.now();
    await advance(2 * PERIOD + (name === 'clear' && awake().length === tabs.length ? 500 : LEASE));
    for (const { page, index } of awake())
      if (!(page.results.at(-1) > from)) fail(`tab ${index} gets no results`);
  }
  return { faults, story: `${tabs.length} tabs: ${story.join(' ')}`, seen };
}

for (const [title, hasOldTab] of [
  ['in this version', false],
  ['beside a tab of the last release (needs git history)', true],
]) {
  test.skipIf(hasOldTab && !release)(
    `through any day, a logout holds, an active user stays and results are the user's own, ${title}`,
    { timeout: 300 * DAYS },
    async () => {
      const [failures, total] = [[], { safe: 0, loggedOut: 0 }];
      for (let seed = 0; seed < DAYS; seed++) {
        const { faults, story, seen } = await playDay(seed, { hasOldTab });
        vi.restoreAllMocks();
        if (faults.length) failures.push(`seed ${seed}: ${faults[0]}. ${story}`);
        for (const key in total) total[key] += seen[key];
      }
      expect(
        failures.length,
        failures
          .toSorted((a, b) => a.length - b.length)
          .slice(0, 12)
          .join('\n'),
      ).toBe(0);
      expect(Math.min(total.safe, total.loggedOut)).toBeGreaterThan(DAYS);
    },
  );
}
