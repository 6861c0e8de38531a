// Deadlines through cleared storage, Back, full storage and a changing delay.
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { createBrowser } from '../../../test/fixtures/tabs.js';
import { joinIdleTimeout } from './idle-timeout.js';

const DELAY = 60_000;
const HOUR = 3_600_000;
let browser, advance;

beforeEach(() => {
  browser = createBrowser();
  ({ advance } = browser);
});

/** Opens a tab that has joined. Its `log` holds each state with its time. */
function open(delay = DELAY, extra = {}) {
  const tab = browser.openTab();
  const [log, errors] = [[], []];
  const options = {
    onChange: (state) => log.push(`${state}@${browser.clock.now()}`),
    onError: (error) => errors.push(error.message),
    ...extra,
  };
  const { handle, adjust } = joinIdleTimeout(tab.shared, tab.window, 'idle', delay, options);
  const change = (next, more) => adjust(next, { ...options, ...more });
  return { ...tab, idle: handle, log, errors, change };
}

describe('cleared storage', () => {
  function hold(delay) {
    const tab = browser.openTab();
    const handle = tab.timeout('hold', () => {}, delay, { onError() {} });
    return Object.assign(handle, { tab });
  }

  test('an open tab writes its deadline back, and is told once', async () => {
    const a = open();
    await advance(20_000);
    await advance(10_000, browser.clearStorage());
    a.close();
    const b = open();
    await advance(HOUR);
    expect([a.errors, b.log]).toEqual([[expect.stringContaining('deleted')], ['expired@60000']]);
  });

  test('without onError it logs nothing', async () => {
    const warn = vi.spyOn(console, 'warn');
    open(DELAY, { onError: undefined });
    await advance(10);
    await advance(200, browser.clearStorage());
    expect([browser.store.size, warn.mock.calls]).toEqual([1, []]);
  });

  test('a page that is first to store a new record does not restart a known deadline', async () => {
    const [a, first] = [open(), hold(DELAY)];
    await advance(20_000);
    for (const tab of [a, first.tab]) tab.freeze();
    browser.clearStorage();
    const [b, second] = [open(), hold(DELAY)];
    await advance(10_000);
    for (const tab of [a, first.tab]) tab.thaw();
    await advance(10_000);
    expect([a.idle, b.idle, first, second].map(({ remaining }) => remaining)).toEqual(
      Array(4).fill(20_000),
    );
  });

  test('a deadline that was forgotten first is not written back', async () => {
    const [first] = [hold(DELAY), hold(DELAY)];
    await advance(20_000);
    await advance(10, void first.forget());
    await advance(200, browser.clearStorage());
    const next = hold(DELAY);
    await advance(10);
    expect(next.remaining).toBe(DELAY - 10);
  });

  test.each(['before', 'after'])('%s expire() leaves the expiry stored', async (when) => {
    const a = open();
    await advance(10);
    if (when === 'before') browser.clearStorage();
    await advance(10, void a.idle.expire());
    if (when === 'after') await advance(200, browser.clearStorage());
    a.close();
    const b = open();
    await advance(10);
    expect(b.idle.state).toBe('expired');
  });

  test('a new record signs nobody out, and neither does the restored one', async () => {
    const a = open();
    await advance(10, void a.idle.expire());
    await advance(10, void a.idle.restart());
    a.freeze();
    browser.clearStorage();
    const b = open();
    await advance(50_000);
    await advance(50_000, b.press());
    await advance(10, a.thaw());
    expect([a.log, b.log, a.idle.remaining]).toEqual([['expired@0', 'active@10'], [], 9990]);
  });

  test('a frozen tab goes by the activity that it heard of while it slept', async () => {
    const [a, b] = [open(), open()];
    await advance(10, b.idle.extend());
    a.freeze();
    for (let n = 0; n < 4; n++) await advance(30_000, b.press());
    b.close();
    browser.clearStorage();
    // A browser resumes a page with its messages, before any of its timers.
    await advance(10, a.thaw());
    expect([a.log, a.idle.remaining]).toEqual([[], 29_990]);
  });
});

describe('the back/forward cache', () => {
  test.each([
    [false, ['expired@60000', 'expired@71000']],
    [true, ['expired@60000', 'expired@71000', 'active@71000']],
  ])('an expired page hears of its expiry again (new login: %s)', async (isLogin, log) => {
    const a = open();
    await advance(70_000);
    a.navigate();
    await advance(1000, isLogin && void open().idle.restart());
    await advance(10, a.comeBack());
    expect(a.log).toEqual(log);
  });

  test('an active page hears nothing', async () => {
    const a = open();
    await advance(1000);
    await advance(1000, a.navigate());
    await advance(1000, a.comeBack());
    expect(a.log).toEqual([]);
  });
});

describe('full storage', () => {
  test('a login reaches the open tabs and the next page, beside a poller that cannot write', async () => {
    const other = open();
    await advance(HOUR);
    browser.fault = 'full';
    const login = open();
    login.interval('poll', () => {}, 1000, { immediate: true, onError() {} });
    await advance(10, void login.idle.restart());
    login.close();
    const next = open();
    await advance(10);
    expect([other.idle.state, login.log, next.log]).toEqual(['active', [], []]);
  });

  test('activity in one tab keeps the other signed in', async () => {
    const [a, b] = [open(), open()];
    await advance(10);
    browser.fault = 'full';
    for (let n = 0; n < 5; n++) await advance(30_000, a.press());
    await advance(HOUR);
    expect([a.log, b.log]).toEqual([['expired@180010'], ['expired@180010']]);
  });
});

describe.each([
  ['a tab that joins', (_, delay) => open(delay)],
  ['new arguments', (tab, delay) => (tab.change(delay), tab)],
])('a delay that is changed by %s', (_, change) => {
  /** The user was last active at 10,500 ms, which storage does not know yet. It is now 30,000 ms. */
  async function afterActivity() {
    const [busy, other] = [open(), open()];
    await advance(10_000);
    await advance(500, busy.press());
    await advance(19_500, busy.press());
    return [busy, other];
  }

  test.each([
    ['longer counts from the last activity', 600_000, 610_500],
    ['shorter counts from now', 5000, 35_000],
    ['a little shorter is not activity', 50_000, 70_000],
  ])('and is %s', async (_, delay, end) => {
    const [busy, other] = await afterActivity();
    const changed = change(other, delay);
    await advance(HOUR);
    expect([busy.log, changed.log]).toEqual(Array(2).fill([`expired@${end}`]));
  });

  test('applies to later activity in every tab', async () => {
    const [busy, other] = await afterActivity();
    await advance(10_000, change(other, 600_000));
    await advance(HOUR, busy.press());
    expect(busy.log).toEqual(['expired@640000']);
  });

  test('leaves an expired timeout expired, and applies to the next login', async () => {
    const [a, b] = [open(), open()];
    await advance(70_000);
    await advance(10_000, change(b, 600_000));
    await advance(HOUR, void a.idle.restart());
    expect(a.log).toEqual(['expired@60000', 'active@80000', 'expired@680000']);
  });

  test('keeps a busy user signed in whose warning is longer than the new delay', async () => {
    const [busy, other] = [open(DELAY, { warnBefore: 30_000 }), open()];
    await advance(10, change(other, 10_000));
    for (let n = 0; n < 20; n++) await advance(2000, busy.press());
    await advance(HOUR);
    expect(busy.log).toEqual(['warning@43010', 'expired@48010']);
  });
});

test('a longer delay does not revive a deadline that passed while no tab was open', async () => {
  const a = open();
  await advance(10);
  await advance(70_000, a.close());
  const b = open(HOUR);
  await advance(10);
  expect(b.idle.state).toBe('expired');
});

test('a reload with the same delay gains no time after the clock was set back', async () => {
  open();
  await advance(40_000);
  await advance(10_000, browser.clock.setDate(browser.clock.wallNow() - HOUR));
  const b = open();
  await advance(0);
  expect(b.idle.remaining).toBe(50_000);
});

describe('a delay of null', () => {
  test('uses no storage and never expires, and a delay that arrives counts from then', async () => {
    const a = open(null);
    await advance(HOUR, a.press());
    expect(browser.transactions).toBe(0);
    await advance(HOUR, a.change(DELAY));
    expect(a.log).toEqual([`expired@${HOUR + DELAY}`]);
  });

  test('ends a warning, and the activity of that time counts when the delay is back', async () => {
    const a = open(DELAY, { warnBefore: 10_000 });
    await advance(55_000);
    a.change(null);
    for (let n = 0; n < 10; n++) await advance(20_000, a.press());
    await advance(HOUR, a.change(DELAY));
    expect(a.log).toEqual(['warning@50000', 'active@55000', 'warning@285000', 'expired@295000']);
  });

  test('has its activity counted by another handle of the page that gets the delay first', async () => {
    const a = open();
    await advance(1000);
    a.change(null);
    for (let n = 0; n < 10; n++) await advance(20_000, a.press());
    joinIdleTimeout(a.shared, a.window, 'idle', DELAY);
    await advance(HOUR, a.change(DELAY));
    expect(a.log).toEqual(['expired@241000']);
  });

  test('keeps an expiry, and lets a login be stored before the delay is known', async () => {
    const a = open();
    await advance(70_000);
    await advance(10_000, a.change(null));
    const login = open(null);
    await advance(1000, void login.idle.restart());
    await advance(HOUR, login.change(600_000));
    expect([a.log, login.log]).toEqual([['expired@60000'], ['expired@680000']]);
  });
});

test('a login with no known delay lasts 15 minutes, or until a tab with a delay learns of it', async () => {
  const a = open();
  await advance(10);
  a.freeze();
  browser.clearStorage();
  const login = open(null);
  await advance(1000, void login.idle.restart());
  expect(login.idle.remaining).toBe(15 * 60_000 - 1000);
  await advance(HOUR, a.thaw());
  expect(a.log).toEqual(['expired@61010']);
});

test('a handle that is cleared at once still changes the delay', async () => {
  const a = open();
  await advance(10_000);
  await advance(HOUR, open(600_000).idle.clear());
  expect(a.log).toEqual(['expired@600000']);
});

test('forget() with a move that is not stored lets no other tab store the deadline again', async () => {
  const [first] = [1, 2].map(() => browser.openTab().timeout('hold', () => {}, DELAY));
  for (let n = 0; n < 2; n++) await advance(10, first.reschedule());
  await advance(1000, void first.forget());
  expect(browser.store.size).toBe(0);
});

describe('onActivity', () => {
  const watch = (calls, extra) =>
    open(DELAY, { onActivity: () => calls.push(browser.clock.now()), ...extra });

  test('is called once a second, in the active tab alone, also for text without keys', async () => {
    const [here, there] = [[], []];
    const [a] = [watch(here), watch(there)];
    await advance(1000);
    for (let n = 0; n < 25; n++) await advance(100, a.press('beforeinput'));
    await advance(HOUR);
    expect([here, there]).toEqual([[1000, 2000, 3000], []]);
  });

  test('is called no more often under a very short delay', async () => {
    const calls = [];
    const a = open(800, { onActivity: () => calls.push(browser.clock.now()) });
    for (let n = 0; n < 25; n++) await advance(100, a.press());
    expect(calls).toEqual([0, 1000, 2000]);
  });

  test('is called for the answer to a warning, and not for input that does not count', async () => {
    const calls = [];
    const a = watch(calls, { warnBefore: 10_000 });
    await advance(55_000);
    await advance(100, a.press());
    await advance(HOUR, a.idle.extend());
    for (const tab of [a, watch(calls)]) await advance(2000, tab.press());
    expect(calls).toEqual([55_100]);
  });

  test('has its rejection reported', async () => {
    const a = open(DELAY, { onActivity: () => Promise.reject(new Error('offline')) });
    await advance(10, a.press());
    expect(a.errors).toEqual(['offline']);
  });
});
