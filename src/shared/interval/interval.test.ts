import { beforeEach, describe, expect, test } from 'vitest';
import { backoff } from '../../index.js';
import { createBrowser, loadRelease, START_DATE } from '../../../test/fixtures/tabs.js';

const previous = await loadRelease();
const NEVER = 1e7;
let browser, clock, advance, starts;

function setUp(options) {
  browser = createBrowser(options);
  ({ clock, advance } = browser);
  starts = [];
}
beforeEach(() => setUp());

const after = (ms, value) => new Promise((resolve) => clock.wait(() => resolve(value), ms));
const hang = () => new Promise(() => {});
const slow = (ms) => (number) => after(ms, number);
function fail() {
  throw new Error('failed');
}

/** Joins in a new tab. `work` gets the run's number. `got` lists results, and the names of errors. */
function join(period, { work = (number) => number, tab = browser.openTab(), ...options } = {}) {
  const got = [];
  const handle = tab.interval('poll', (signal) => work(starts.push(clock.now()), signal), period, {
    onResult: (result) => got.push(result),
    onError: (error) => got.push(error.name),
    ...options,
  });
  return Object.assign(handle, { tab, got });
}

const joinMany = (count, ...args) => Array.from({ length: count }, () => join(...args));
/** Joins in two tabs, of which the first gets the first run. */
async function joinInTurn(...args) {
  const first = join(...args);
  await advance(0);
  return [first, join(...args)];
}

const gotBy = (...handles) => handles.flat().map(({ got }) => got);
const between = (least, most) => expect.toSatisfy((value) => value >= least && value <= most);

describe('standing by', () => {
  test.each([
    ['returns at once', undefined],
    ['takes most of the period', slow(80)],
    ['takes longer than the period', slow(250)],
  ])('ten tabs use two transactions for a run whose work %s', async (_, work) => {
    setUp({ latency: () => 2 });
    const tabs = joinMany(10, 100, { work });
    await advance(1000);
    const [transactions, runs] = [browser.transactions, starts.length];
    await advance(5000);
    expect((browser.transactions - transactions) / (starts.length - runs)).toBeCloseTo(2, 0.5);
    for (const { got } of tabs) expect(got.length).toBeGreaterThanOrEqual(starts.length - 1);
  });

  test.each(['close', 'freeze'])('after the runner is told to %s, no tick is lost', async (act) => {
    const [first] = joinMany(5, 100);
    await advance(250);
    await advance(300, first.tab[act]());
    expect(starts).toEqual([100, 200, between(330, 375), 400, 500]);
  });

  test('a tab with a slightly shorter period does not stand by for a slower one', async () => {
    join(110);
    await advance(150);
    join(100);
    await advance(300);
    expect(starts).toEqual([110, 210, 310, 410]);
  });

  test('a lock is held only during a run', async () => {
    joinMany(3, 100, { work: slow(30) });
    await advance(110);
    expect(browser.locks.size).toBe(1);
    await advance(30);
    expect(browser.locks.size).toBe(0);
  });
});

describe('every run has one outcome in every tab', () => {
  test.each(['close', 'navigate'])(
    'a tab that does a %s in its run ends the lease',
    async (act) => {
      const first = join(1000, { work: hang });
      const others = joinMany(2, 1000);
      await advance(1200);
      await advance(900, first.tab[act]());
      expect([starts, ...gotBy(others)]).toEqual([
        [1000, 2000],
        ['LostRunError', 2],
        ['LostRunError', 2],
      ]);
    },
  );

  test('a page that returns from the cache finds its run aborted, and runNow() is still served', async () => {
    const signals = [];
    const first = join(NEVER, {
      work: (number, signal) => (signals.push(signal), after(500, number)),
    });
    const second = join(NEVER);
    await advance(100, first.runNow());
    await advance(1000, first.tab.navigate());
    await advance(2000, first.tab.comeBack());
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, false]);
    expect(gotBy(first, second)).toEqual(Array(2).fill(['LostRunError', 2]));
  });

  test('a page that is reloaded in its run runs again when no tab answers, and hears no old error', async () => {
    const first = join(NEVER, { work: hang });
    await advance(100, first.runNow());
    first.tab.close();
    const reloaded = join(NEVER);
    await advance(400, reloaded.runNow());
    expect([starts, reloaded.got]).toEqual([[0, between(350, 450)], [2]]);
  });

  test.each([
    ['is frozen', true, 'freeze'],
    ['is closed where there are no locks', false, 'close'],
  ])('a run whose tab %s times out at the end of its lease', async (_, hasLocks, act) => {
    setUp({ hasLocks });
    const first = join(NEVER, { work: slow(200), lease: 1000 });
    const others = joinMany(2, NEVER);
    await advance(100, first.runNow());
    await advance(850, first.tab[act]());
    expect(gotBy(others)).toEqual([[], []]);
    await advance(200);
    await advance(2000, first.tab.thaw());
    expect(gotBy(others)).toEqual([['TimeoutError'], ['TimeoutError']]);
    expect(first.got).toEqual(act === 'freeze' ? ['TimeoutError'] : []);
  });

  test.each([
    ['hangs', hang],
    ['computes past its lease', () => clock.sleep(700)],
    ['sleeps past its lease', () => (clock.wait(() => clock.sleep(700), 10), after(50))],
  ])('work that %s is aborted, and is a TimeoutError', async (_, work) => {
    let signal;
    const tabs = joinMany(3, NEVER, { lease: 500, work: (_, given) => ((signal = given), work()) });
    await advance(10);
    await advance(3000, tabs[0].runNow());
    expect([signal.reason.name, ...gotBy(tabs)]).toEqual([
      'TimeoutError',
      ...Array(3).fill(['TimeoutError']),
    ]);
  });

  test('an error keeps its name in the other tabs', async () => {
    const work = () => Promise.reject(Object.assign(new Error(), { name: 'HttpError' }));
    const tabs = joinMany(2, 100, { work });
    await advance(150);
    expect(gotBy(tabs)).toEqual([['HttpError'], ['HttpError']]);
  });

  test('a result that a tab cannot receive is an error there, and starts no other run', async () => {
    setUp({ isUnreadable: (message) => 'value' in message });
    const tabs = await joinInTurn(NEVER, { immediate: true, work: slow(10) });
    await advance(10_000);
    expect([starts.length, ...gotBy(tabs)]).toEqual([1, [1], ['LostRunError']]);
  });

  test('a result whose message is lost is fetched from another tab', async () => {
    setUp({ isLost: ({ type }) => type === 'result' });
    const tabs = joinMany(2, NEVER, { work: slow(10) });
    await advance(10);
    await advance(5000, tabs[0].runNow());
    expect(gotBy(tabs)).toEqual([[1], [1]]);
  });

  test('if no tab can supply a lost result, it is an error, and `immediate` runs again', async () => {
    setUp({ isLost: ({ value }) => value === 1 });
    const tabs = await joinInTurn(NEVER, { work: slow(10), immediate: true });
    await advance(5000);
    expect(gotBy(tabs)).toEqual([
      [1, 2],
      ['LostRunError', 2],
    ]);
  });

  test('a result that arrives after a newer one is dropped', async () => {
    let late;
    setUp({ isLost: (message) => !late && message.value === 1 && (late = message) });
    const [first, second] = joinMany(2, NEVER);
    for (let n = 0; n < 3; n++) await advance(10, n && first.runNow());
    await advance(10, browser.send('interval:poll', late));
    expect(second.got).toEqual(['LostRunError', 2]);
  });

  test('results go on arriving after the record is forgotten and made again', async () => {
    const [first, second] = joinMany(2, 100);
    await advance(350);
    await Promise.all([first.forget(), advance(0)]);
    join(100);
    await advance(250);
    expect(second.got).toEqual([1, 2, 3, 4, 5]);
  });
});

describe('starting work', () => {
  test.each([0, 1, 2, 3, 4, 5, 6, 7])(
    'clear() %d ms into a claim stops it, and loses no tick',
    async (ms) => {
      setUp({ latency: () => 2 });
      let isCleared = false;
      const first = join(100, { work: () => (isCleared ? 'late' : 'fine') });
      await advance(150);
      const second = join(150, { work: () => 'fine' });
      await advance(50 + ms);
      isCleared = true;
      await advance(145, first.clear());
      expect(second.got).toEqual(['fine']);
    },
  );

  test.each([
    ['forget()', (other) => void other.forget()],
    ['a deletion of the database', () => browser.store.clear()],
  ])('%s in another tab lets no second run start beside the first', async (_, act) => {
    const [first, second, third] = joinMany(3, NEVER, { work: slow(500) });
    await advance(10);
    await advance(10, first.runNow());
    await advance(10, act(second));
    await advance(10, third.runNow({ fresh: true }));
    await advance(2000, join(NEVER).runNow());
    expect(starts).toEqual([10, 510]);
  });

  test('when a page joins twice, the work of the latest join runs until that join leaves', async () => {
    const first = join(100, { work: () => 'old' });
    await advance(150);
    const second = join(100, { work: () => 'edited', tab: first.tab });
    await advance(200);
    await advance(140, second.clear());
    expect(gotBy(first, second)).toEqual([
      ['old', 'edited', 'edited', 'old'],
      ['edited', 'edited'],
    ]);
  });

  test('no transaction is open while work, period or onResult runs', async () => {
    setUp({ latency: () => 2 });
    const open = [];
    for (const tab of [browser.openTab(), browser.openTab()]) {
      const note = () => (open.push(tab.openTransactions), 50);
      for (let n = 0; n < 10; n++) {
        tab.interval(`name ${n}`, note, note, { onResult: note });
        await advance(3);
      }
    }
    await advance(500);
    expect([open.length > 200, Math.max(...open)]).toEqual([true, 0]);
  });
});

describe('immediate', () => {
  const immediate = true;

  test('tabs that open together, later, or in a run share one run', async () => {
    const tabs = joinMany(3, 1000, { immediate, work: slow(50) });
    for (const ms of [20, 400]) tabs.push((await advance(ms), join(1000, { immediate })));
    await advance(500);
    expect([starts, gotBy(tabs)]).toEqual([[0], Array(5).fill([1])]);
  });

  test('a reloaded tab with nobody to ask runs once, and keeps the cadence', async () => {
    const first = join(1000, { immediate });
    await advance(100);
    first.tab.close();
    const reloaded = join(1000, { immediate });
    await advance(1000);
    expect([starts, reloaded.got]).toEqual([
      [0, 350, 1000],
      [2, 3],
    ]);
  });

  test('a result that is no longer current is not handed on', async () => {
    join(1000, { immediate, work: (number) => (number > 1 ? fail() : number) });
    await advance(1100);
    const second = join(1000, { immediate });
    await advance(400);
    expect(second.got).toEqual([3]);
  });

  test('a page that returns from the cache gets what it missed, and nothing twice', async () => {
    const [, second] = await joinInTurn(1000, { immediate });
    for (const away of [100, 1000]) {
      await advance(100);
      await advance(away, second.tab.navigate());
      await advance(300, second.tab.comeBack());
    }
    expect([starts, second.got]).toEqual([
      [0, 1000],
      [1, 2],
    ]);
  });

  test('a page with many names waits longer for its answers', async () => {
    const [first, second] = [browser.openTab(), browser.openTab()];
    const joinAll = (tab) => {
      for (let n = 0; n < 200; n++)
        tab.interval(`name ${n}`, () => starts.push(n), NEVER, { immediate });
    };
    await advance(100, joinAll(first));
    // It is as slow to answer as a tab with a long queue of messages.
    first.freeze();
    await advance(600, joinAll(second));
    await advance(2000, first.thaw());
    expect(starts).toHaveLength(200);
  });

  test('tabs that wait for a run that hangs do not each run in turn', async () => {
    joinMany(5, NEVER, { immediate, work: hang, lease: 100 });
    await advance(5000);
    expect(starts.length).toBeLessThanOrEqual(2);
  });
});

describe('a period that is a function', () => {
  const period = (number) => number * 1000;

  test('gives the wait after each result, for all tabs and across a reload', async () => {
    const [first, second] = await joinInTurn(period);
    await advance(1500);
    expect([first.remaining, second.remaining]).toEqual([1500, 1500]);
    first.tab.close();
    const reloaded = join(period);
    await advance(100);
    expect([reloaded.remaining, reloaded.got]).toEqual([1400, [2]]);
    await advance(5000);
    expect(starts).toEqual([0, 1000, 3000, 6000]);
    expect(JSON.stringify([...browser.store])).not.toContain('value');
  });

  test('is followed by doubling delays after failures', async () => {
    joinMany(2, period, { work: fail });
    await advance(8000);
    expect(starts).toEqual([0, 1000, 3000, 7000]);
  });

  test.each([NaN, undefined, 0, '5'])(
    'that returns %j fails the run in every tab',
    async (wait) => {
      const tabs = joinMany(2, () => wait);
      await advance(500);
      expect(gotBy(tabs)).toEqual([['TypeError'], ['TypeError']]);
    },
  );

  test('that returns Infinity waits for runNow() or a new tab', async () => {
    const first = join(() => Infinity);
    await advance(NEVER);
    expect(first.remaining).toBe(Infinity);
    await advance(1000, first.runNow());
    await advance(
      1000,
      join(() => Infinity),
    );
    expect(first.got).toEqual([1, 2, 3]);
  });

  test.each([
    ['close', 60_000],
    ['navigate', 60_000],
    ['close', Infinity],
  ])(
    'reports and retries a run on demand if its tab is told to %s (wait %d)',
    async (act, wait) => {
      const work = (number) => (number === 2 ? hang() : number);
      const [first, second] = joinMany(2, () => wait, { work });
      await advance(5000);
      await advance(700, first.runNow());
      expect(second.remaining).toBe(0);
      await advance(1500, first.tab[act]());
      expect(second.got).toEqual([1, 'LostRunError', 3]);
    },
  );

  test.each(['refused', 'full'])('holds while storage is %s', async (fault) => {
    browser.fault = fault;
    join(() => 60_000);
    await advance(130_000);
    expect(starts).toEqual([0, 60_000, 120_000]);
  });
});

describe('retryDelay', () => {
  test('a series goes on in whichever tab runs, and starts again after a success', async () => {
    const work = (number) => (number === 4 ? number : fail());
    const [first] = joinMany(2, 10_000, { work, retryDelay: backoff.exponential({ unit: 1000 }) });
    await advance(12_000);
    await advance(9500, first.tab.close());
    const [, , third] = starts;
    expect(starts).toEqual([
      10_000,
      11_000,
      between(13_000, 13_400),
      expect.closeTo(third + 4000),
      20_000,
      21_000,
    ]);
  });

  test('follows a run that was lost', async () => {
    const first = join(10_000, { work: hang, retryDelay: 500 });
    join(10_000, { retryDelay: 500 });
    await advance(11_000);
    await advance(2000, first.tab.close());
    expect(starts).toEqual([10_000, between(11_500, 11_600)]);
  });

  test('a series that has ended leaves the period in charge', async () => {
    join(1000, { work: fail, retryDelay: [100, 200] });
    await advance(3500);
    expect(starts).toEqual([1000, 1100, 1300, 2000, 3000]);
  });

  test('a bad delay in a series is reported, and the interval goes on', async () => {
    const { got } = join(1000, {
      work: (number) => (number > 1 ? number : fail()),
      retryDelay: [-1],
    });
    await advance(2500);
    expect(got).toEqual(['Error', 'TypeError', 2]);
  });
});

describe('runNow({ fresh: true })', () => {
  test.each([0, 1])('in tab %d starts a run after the one in progress', async (index) => {
    const tabs = joinMany(2, NEVER, { work: slow(100) });
    await advance(10);
    await advance(50, tabs[0].runNow());
    await advance(1000, tabs[index].runNow({ fresh: true }));
    expect([starts, ...gotBy(tabs)]).toEqual([
      [10, 110],
      [1, 2],
      [1, 2],
    ]);
  });

  test('is not served by a run that has just ended, and tabs that wait together share a run', async () => {
    const [first, ...others] = joinMany(4, NEVER, { work: slow(100) });
    await advance(110, first.runNow());
    await advance(10, others[0].runNow({ fresh: true }));
    for (const { runNow } of others) runNow({ fresh: true });
    await advance(1000);
    expect(starts).toEqual([0, 110, 210]);
  });

  test.each(['close', 'navigate'])('is served if its tab is told to %s at once', async (act) => {
    const [first, ...others] = joinMany(3, NEVER, { immediate: true });
    await advance(2000);
    first.runNow({ fresh: true });
    await advance(10, first.tab[act]());
    const nextPage = join(NEVER, { immediate: true });
    await advance(5000);
    expect(gotBy(others, nextPage)).toEqual([[1, 2], [1, 2], [2]]);
  });

  test('is served if its tab closes while it waits behind another run', async () => {
    const [first, second] = joinMany(2, NEVER, { work: slow(2000) });
    await advance(500, second.runNow());
    await advance(300, first.runNow({ fresh: true }));
    await advance(9000, first.tab.close());
    expect(second.got).toEqual([1, 2]);
  });

  test('is made again, once, if its run is lost', async () => {
    const [first, ...others] = joinMany(3, NEVER, { work: slow(500) });
    await advance(100, first.runNow({ fresh: true }));
    await advance(9000, first.tab.close());
    expect(gotBy(others)).toEqual(Array(2).fill(['LostRunError', 2]));
  });

  test('is made again if its page cancels the request and then goes away', async () => {
    const first = join(NEVER, { work: fail });
    const second = join(NEVER);
    await advance(10, first.runNow({ fresh: true }));
    await advance(9000, first.tab.navigate());
    expect(second.got).toEqual(['Error', 2]);
  });

  test('is made again after the lease where there are no locks', async () => {
    setUp({ hasLocks: false });
    const first = join(NEVER, { work: hang, lease: 1000 });
    const second = join(NEVER);
    await advance(10, first.runNow({ fresh: true }));
    await advance(9000, first.tab.navigate());
    expect(second.got).toEqual(['TimeoutError', 2]);
  });

  test('is passed on to a tab that joins, which outlives the tabs that heard the call', async () => {
    const [first, second] = joinMany(2, NEVER, { work: slow(500) });
    await advance(100, second.runNow());
    first.runNow({ fresh: true });
    await advance(100, first.tab.close());
    const nextPage = join(NEVER, { immediate: true });
    await advance(310);
    await advance(5000, second.tab.close());
    expect(nextPage.got).toEqual([2]);
  });

  test('as a tab joins spares it the result of the run in progress', async () => {
    const first = join(NEVER, { immediate: true, work: slow(500) });
    await advance(100);
    const second = join(NEVER, { immediate: true });
    await advance(5000, second.runNow({ fresh: true }));
    expect(gotBy(first, second)).toEqual([[1, 2], [2]]);
  });

  test('whose run fails still keeps the older result from a tab that joins', async () => {
    const work = (number) => (number === 2 ? fail() : number);
    const [first] = joinMany(2, NEVER, { immediate: true, work });
    await advance(100);
    await advance(100, first.runNow({ fresh: true }));
    const third = join(NEVER, { immediate: true });
    await advance(1000);
    expect(third.got).toEqual([3]);
  });

  test('does nothing after clear()', async () => {
    const [first] = joinMany(2, NEVER);
    first.clear();
    await advance(1000, first.runNow({ fresh: true }));
    expect(starts).toEqual([]);
  });

  test('runNow still works as an event listener', async () => {
    await advance(10, join(NEVER).runNow(new Event('focus')));
    expect(starts).toEqual([0]);
  });
});

test('a bare AbortSignal in the place of the options is honoured', async () => {
  const [tab, controller] = [browser.openTab(), new AbortController()];
  const note = () => starts.push(clock.now());
  tab.interval('poll', note, 100, controller.signal);
  tab.timeout('idle', note, 200, controller.signal);
  await advance(150);
  await advance(500, controller.abort());
  expect(starts).toEqual([100]);
});

test('remaining counts down to the next tick, and is 0 after clear()', async () => {
  const [first, second] = joinMany(2, 1000);
  expect(first.remaining).toBe(1000);
  await advance(1300);
  first.clear();
  expect([first.remaining, second.remaining]).toEqual([0, 700]);
});

describe.skipIf(!previous)('beside a tab of the previous release (needs git history)', () => {
  const joinOld = (period, options) => join(period, { ...options, tab: browser.openTab(previous) });

  test.each([
    ['old', 'new', joinOld, join],
    ['new', 'old', join, joinOld],
  ])('the %s tab runs, and then the %s tab takes over', async (_, __, joinFirst, joinSecond) => {
    const first = joinFirst(100);
    await advance(10);
    const second = joinSecond(120);
    await advance(340);
    await advance(300, first.tab.close());
    expect([starts, second.got]).toEqual([
      [100, 200, 300, 420, 540],
      [1, 2, 3, 4, 5],
    ]);
  });

  test.each(['stays', 'closes'])(
    'an old run that hangs is one TimeoutError if its tab %s',
    async (fate) => {
      const old = joinOld(1000, { work: hang, lease: 300 });
      await advance(10);
      const current = join(1000);
      await advance(1100);
      await advance(800, fate === 'closes' && old.tab.close());
      expect(current.got).toEqual(['TimeoutError']);
    },
  );

  test('an old tab ignores the message about a fresh run, and gets its result', async () => {
    const [first, second] = joinMany(2, NEVER);
    const old = joinOld(NEVER);
    await advance(100);
    first.runNow({ fresh: true });
    await advance(1000, first.tab.close());
    expect(gotBy(second, old)).toEqual([[1], [1]]);
  });

  test('an old tab hears of a new run that is lost', async () => {
    const [first] = joinMany(2, NEVER, { work: hang });
    const old = joinOld(NEVER);
    await advance(100, first.runNow());
    await advance(200, first.tab.close());
    expect(old.got).toEqual(['Error']);
  });

  test('the fields that an old tab copies do not pass for those of its own run', async () => {
    const current = join(NEVER, { work: fail, retryDelay: 1000 });
    const old = joinOld(NEVER, { work: slow(2000) });
    await advance(500, current.runNow());
    await advance(5000, old.runNow());
    expect([starts, current.got]).toEqual([
      [0, 500],
      ['Error', 2],
    ]);
  });

  test("a period that is a function also follows an old tab's result", async () => {
    const old = joinOld(NEVER);
    join((number) => number * 1000);
    await advance(500);
    await advance(2500, old.runNow());
    expect(starts).toEqual([0, 500, 2500]);
  });

  test('a timeout has one deadline, whichever tab moves it', async () => {
    const fired = [];
    const [old, current] = [previous, undefined].map((code) =>
      browser.openTab(code).timeout('idle', () => fired.push(clock.wallNow() - START_DATE), 1000),
    );
    await advance(500);
    await advance(100, old.reschedule(2000));
    expect(current.remaining).toBe(1900);
    await advance(5000, current.reschedule(300));
    expect(fired).toEqual([900, 900]);
  });
});
