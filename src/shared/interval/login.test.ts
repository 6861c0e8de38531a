// Shared intervals through a logout and cleared storage, and what crosses between the tabs.
import { beforeEach, describe, expect, test } from 'vitest';
import { createBrowser, loadRelease } from '../../../test/fixtures/tabs.js';

const release = await loadRelease('d0aa133');
const NEVER = 1e7;
const HOUR = 3_600_000;
let browser, clock, advance, user;

function setUp(options) {
  browser = createBrowser(options);
  ({ clock, advance } = browser);
  user = 'first';
}
beforeEach(() => setUp());

/** By default, a run takes 500 ms and gives the user at its start. Notices of cleared storage are left out. */
function join(period = NEVER, { code, work, ...options } = {}) {
  const [tab, got] = [browser.openTab(code), []];
  const read = (_, seen = user) => new Promise((resolve) => tab.later(() => resolve(seen), 500));
  const handle = tab.interval('poll', work ?? read, period, {
    immediate: true,
    onResult: (result) => got.push(result),
    onError: (error) => error?.message?.includes('deleted') || got.push(error),
    ...options,
  });
  return Object.assign(handle, { tab, got });
}

const namesIn = ({ got }) => got.map((each) => each.name ?? each);
const setClockBack = () => clock.setDate(clock.wallNow() - HOUR);

describe.each([
  ['forget()', (handle) => void handle.forget()],
  ['forget() in a page that goes at once', (handle) => (handle.forget(), handle.tab.leave())],
  [
    'forget() after clear()',
    async (handle) => (handle.clear(), await advance(0), void handle.forget()),
  ],
  ['cleared storage', () => browser.clearStorage()],
])('after %s, a page that joins gets only the next result', (_, logOut) => {
  async function expectOnlyNext(leaver, before) {
    await logOut(leaver);
    await advance(10);
    user = 'second';
    await before?.();
    const next = join();
    await advance(5000);
    expect(next.got).toEqual(['second']);
  }

  async function joinTwo() {
    const other = join();
    await advance(1000);
    for (let n = 0; n < 3; n++) await advance(600, other.runNow());
    const leaver = join();
    await advance(1000);
    return [other, leaver];
  }

  test('though another tab has a current result', async () => {
    await expectOnlyNext((await joinTwo())[1]);
  });

  test.each([false, true])(
    'though a run is in progress (clock set back: %s)',
    async (isSetBack) => {
      const [other, leaver] = await joinTwo();
      await advance(100, other.runNow());
      if (isSetBack) await advance(10, setClockBack());
      await expectOnlyNext(leaver);
      expect(other.got.slice(-2)).toEqual(['first', 'second']);
    },
  );

  test('though a page with a result returns from the cache', async () => {
    const [other, leaver] = await joinTwo();
    other.tab.navigate();
    // Nothing can tell a cached page of a call that never reached storage.
    await advance(10, leaver.tab.isClosed || void join().forget());
    await expectOnlyNext(leaver, () => advance(10, other.tab.comeBack()));
  });
});

test.each(['stays', 'leaves'])(
  'a fresh call on a page that %s gives no older result after the clock was set back',
  async (fate) => {
    const other = join();
    await advance(1000);
    await advance(100, other.runNow());
    await advance(10, setClockBack());
    user = 'second';
    const caller = join();
    caller.runNow({ fresh: true });
    if (fate === 'leaves') caller.tab.leave();
    await advance(10);
    const next = join();
    await advance(5000);
    expect([caller.got, next.got]).toEqual([fate === 'stays' ? ['second'] : [], ['second']]);
  },
);

describe('when cleared storage has split the locks', () => {
  async function split(earlierCode, laterCode) {
    const earlier = join(1000, { code: earlierCode, immediate: false });
    await advance(1700);
    browser.clearStorage();
    await advance(10);
    return [earlier, join(1000, { code: laterCode, immediate: false })];
  }

  test('no run is lost', async () => {
    const tabs = await split();
    await advance(10_000);
    expect(tabs.map(({ got }) => got)).toEqual([Array(11).fill('first'), Array(10).fill('first')]);
  });

  test.each([
    ['leave', 'LostRunError', 200],
    ['freeze', 'TimeoutError', 30_100],
  ])('a running tab that is told to %s is a %s', async (act, name, wait) => {
    const [earlier, later] = await split();
    await advance(500);
    earlier.tab[act]();
    await advance(wait - 400 > 0 ? wait - 400 : 0);
    expect(later.got).toEqual([]);
    await advance(400);
    expect(namesIn(later)[0]).toBe(name);
  });

  test.skipIf(!release).each(['earlier', 'later'])(
    'a tab of the last release that opened %s costs at most one run (needs git history)',
    async (when) => {
      const tabs = await (when === 'earlier' ? split(release) : split(undefined, release));
      // Each tab gets its turn to run.
      for (const tab of [...tabs, ...tabs]) await advance(2000, tab.runNow({ fresh: true }));
      for (const { got } of tabs) {
        expect(got.filter((each) => each !== 'first').length).toBeLessThanOrEqual(1);
        expect(got.length).toBeGreaterThan(7);
      }
    },
  );
});

test('a clock that is set back during a run makes the running tab look once, not without end', async () => {
  const { got } = join();
  await advance(100);
  const before = browser.transactions;
  await advance(1000, setClockBack());
  expect([got, browser.transactions - before]).toEqual([['first'], 2]);
});

test('a tab that misses many runs gets one error', async () => {
  let isDeaf = false;
  setUp({ isLost: () => isDeaf });
  const [runner, other] = [join(), join()];
  await advance(1000);
  isDeaf = true;
  for (let n = 0; n < 5; n++) await advance(1000, runner.runNow());
  isDeaf = false;
  await advance(1000, runner.runNow());
  expect(namesIn(other)).toEqual(['first', 'LostRunError', 'first']);
});

describe('outcomes arrive intact', () => {
  test('a change that onResult makes reaches no other tab', async () => {
    const shown = [];
    const options = { work: () => [1, 2], onResult: (list) => shown.push(list.reverse().join()) };
    const first = join(NEVER, options);
    await advance(100);
    await advance(100, join(NEVER, options));
    first.tab.close();
    await advance(100, join(NEVER, options));
    expect(shown).toEqual(['2,1', '2,1', '2,1']);
  });

  class Lazy extends Error {
    name = 'LazyError';
    get message() {
      return 'late';
    }
  }
  test.each([
    [
      Object.assign(new Error('HTTP 401', { cause() {} }), { name: 'AuthError' }),
      'AuthError',
      'HTTP 401',
    ],
    [new Lazy(), 'LazyError', 'late'],
    [{ name: 'Plain', message: 'odd', retry() {} }, 'Plain', 'odd'],
    [Object.assign(Object.create(null), { retry() {} }), 'Error', ''],
  ])(
    'the running tab gets the very error, and the other its name and message (%#)',
    async (error, name, message) => {
      const options = { work: () => Promise.reject(error), immediate: false };
      const [runner, other] = [join(NEVER, options), join(NEVER, options)];
      await advance(10);
      await advance(10, runner.runNow());
      expect(runner.got[0]).toBe(error);
      expect(other.got.map((each) => [each.name, each.message])).toEqual([[name, message]]);
    },
  );

  test('the rejection of an async onResult goes to onError', async () => {
    const error = new Error('render failed');
    const { got } = join(NEVER, { onResult: () => Promise.reject(error) });
    await advance(1000);
    expect(got).toEqual([error]);
  });
});
