import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { status } from '../../index.js';
import { idleTimeout } from '../../shared.js';
import { createBrowser, START_DATE } from '../../../test/fixtures/tabs.js';
import { joinIdleTimeout } from './idle-timeout.js';

const DELAY = 60_000;
const WARN_BEFORE = 10_000;
const HOUR = 3_600_000;
const KEY = 'timeout:idle';

/** Opens a tab that has joined. Its `log` holds each state with its time, and `press` is a key. */
function open(browser, options, tab = browser.openTab()) {
  const page = tab.window;
  const [log, errors] = [[], []];
  const { handle: idle, adjust } = joinIdleTimeout(tab.shared, page, 'idle', DELAY, {
    warnBefore: WARN_BEFORE,
    onChange: (state) => log.push([state, browser.clock.wallNow() - START_DATE]),
    onError: (error) => errors.push(error),
    ...options,
  });
  return { ...tab, page, idle, log, errors, adjust, states: () => log.map(([state]) => state) };
}

async function openTwo(browserOptions, options) {
  const browser = createBrowser(browserOptions);
  const tabs = [open(browser, options), open(browser, options)];
  await browser.advance(100);
  return [browser, ...tabs];
}

const endingAt = (deadline) => [
  ['warning', deadline - WARN_BEFORE],
  ['expired', deadline],
];

describe('activity', () => {
  test('without any, every tab warns and then expires', async () => {
    const [browser, a, b] = await openTwo();
    await browser.advance(HOUR);
    expect([a.log, b.log, a.idle.remaining]).toEqual([endingAt(DELAY), endingAt(DELAY), 0]);
  });

  test('there is no warning by default', async () => {
    const [browser, a] = await openTwo({}, { warnBefore: undefined });
    await browser.advance(HOUR);
    expect(a.log).toEqual([['expired', DELAY]]);
  });

  test('the last event in any tab sets the deadline exactly, even if it was not written', async () => {
    const [browser, a, b] = await openTwo();
    await browser.advance(29_900);
    a.press();
    await browser.advance(400);
    a.press();
    expect([a.idle.remaining, b.idle.remaining]).toEqual([DELAY, DELAY - 400]);
    await browser.advance(HOUR);
    expect([a.log, b.log]).toEqual([endingAt(90_400), endingAt(90_400)]);
  });

  test('it costs one transaction a second in all, and no new snapshot', async () => {
    const [browser, a, b] = await openTwo();
    const listener = vi.fn();
    b.idle.subscribe(listener);
    const before = browser.transactions;
    for (let step = 0; step < 2000; step++) {
      if (step % 2) a.idle.extend();
      else a.press('pointermove');
      await browser.advance(50);
    }
    expect([browser.transactions - before, listener.mock.calls.length]).toEqual([100, 1]);
  });

  test('a pointer move that the browser repeats at the same place does not count', async () => {
    const [browser, a] = await openTwo();
    for (const screenY of [1, 2, 2]) {
      const event = Object.assign(new Event('pointermove'), { screenX: 1, screenY });
      a.page.dispatchEvent(Object.defineProperty(event, 'isTrusted', { value: true }));
      await browser.advance(5000);
    }
    expect(a.idle.remaining).toBe(DELAY - 10_000);
  });

  test('the events option replaces the default list', async () => {
    const [browser, a] = await openTwo({}, { events: ['input'] });
    a.press('input');
    await browser.advance(5000);
    a.press('keydown');
    await browser.advance(HOUR);
    expect(a.log).toEqual(endingAt(DELAY + 100));
  });

  test.each(['navigate', 'clear'])(
    'its last second is kept when a tab leaves by %s()',
    async (way) => {
      const [browser, a, b] = await openTwo();
      a.press();
      await browser.advance(500);
      a.press();
      (way === 'clear' ? a.idle : a)[way]();
      await browser.advance(HOUR);
      expect([a.log, b.log]).toEqual([[], endingAt(DELAY + 600)]);
    },
  );

  test.each([
    ['sleep', 'press'],
    ['sleep', 'extend'],
    ['stall', 'press'],
    ['stall', 'extend'],
  ])('after an hour of %s, a %s before any timer revives nothing', async (jump, act) => {
    const [browser, a, b] = await openTwo();
    a.press();
    await browser.advance(500);
    a.press();
    browser.clock[jump](HOUR);
    (a[act] ?? a.idle[act])();
    expect(a.idle.remaining).toBe(0);
    await browser.advance(10);
    expect([a.states(), b.states()]).toEqual([['expired'], ['expired']]);
  });

  test('a frozen tab does not expire when another tab was active', async () => {
    const [browser, a, b] = await openTwo();
    b.freeze();
    for (let step = 0; step < 10; step++) await browser.advance(30_000).then(() => a.press());
    await browser.advance(20_000);
    b.thaw();
    b.press();
    await browser.advance(10);
    expect([a.log, b.log, a.idle.remaining]).toEqual([[], [], DELAY - 10]);
  });

  test('setting the clock back an hour leaves no more than the delay', async () => {
    const [browser, a, b] = await openTwo();
    a.press();
    await browser.advance(10);
    browser.clock.setDate(START_DATE - HOUR);
    await browser.advance(5000);
    a.press();
    await browser.advance(HOUR);
    expect([a.log, b.log]).toEqual([endingAt(65_000 - HOUR), endingAt(65_000 - HOUR)]);
  });
});

describe('the warning', () => {
  test('the snapshot changes each second', async () => {
    const [browser, a] = await openTwo({}, { warnBefore: 2500 });
    const seen = [];
    const { subscribe, getSnapshot } = a.idle;
    subscribe((snapshot) => seen.push([snapshot === getSnapshot(), ...Object.values(snapshot)]));
    await browser.advance(HOUR);
    expect(seen).toEqual([
      [true, 'active', DELAY],
      [true, 'warning', 3000],
      [true, 'warning', 2000],
      [true, 'warning', 1000],
      [true, 'expired', 0],
    ]);
  });

  test('events do not end it, nor does a tab that opens with the mouse moving', async () => {
    const [browser, a] = await openTwo({ latency: () => 1 });
    await browser.advance(52_000);
    const late = open(browser);
    for (let step = 0; step < 500; step++) {
      for (const tab of [a, late]) tab.press('pointermove');
      await browser.advance(20);
    }
    for (const tab of [a, late]) expect(tab.states()).toEqual(['warning', 'expired']);
  });

  test('extend() ends it in every tab at once, also just after an event', async () => {
    const [browser, a, b] = await openTwo();
    await browser.advance(54_900);
    a.press('pointerdown');
    await browser.advance(100);
    a.idle.extend();
    await browser.advance(HOUR);
    const log = [['warning', 50_000], ['active', 55_100], ...endingAt(115_100)];
    expect([a.log, b.log]).toEqual([log, log]);
  });
});

describe('expire() and restart()', () => {
  async function settled(browser, promise) {
    let isDone = false;
    void promise.then(() => (isDone = true));
    for (let waited = 0; !isDone && waited < 5000; waited++) await browser.advance(1);
    expect(isDone).toBe(true);
  }

  test('each reaches a frozen tab and a new one, if the caller closes once it resolves', async () => {
    const [browser, a, b] = await openTwo({ latency: () => 5 });
    for (const [caller, control, state] of [
      [a, 'expire', 'expired'],
      [open(browser), 'restart', 'active'],
    ]) {
      b.navigate();
      await settled(browser, caller.idle[control]());
      caller.close();
      b.comeBack();
      const late = open(browser);
      await browser.advance(100);
      expect([caller.idle.state, b.idle.state, late.idle.state]).toEqual([state, state, state]);
    }
  });

  test('expire() reaches the other tabs if its page goes before it can write', async () => {
    const [browser, a, b] = await openTwo({ latency: () => 5 });
    void a.idle.expire();
    a.close();
    await browser.advance(100);
    expect([b.states(), browser.store.get(KEY).isOver]).toEqual([['expired'], true]);
  });

  test('restart() brings back expired tabs, whose activity then counts', async () => {
    const [browser, a, b] = await openTwo();
    await browser.advance(HOUR - 100);
    void a.idle.restart();
    await browser.advance(30_000);
    b.press();
    await browser.advance(HOUR);
    const log = [...endingAt(DELAY), ['active', HOUR], ...endingAt(HOUR + 90_000)];
    expect([a.log, b.log]).toEqual([log, log]);
  });

  test.each([0, 1, 7])('restart() %i ms after the call beats a stored expiry', async (wait) => {
    const [browser, a] = await openTwo({ latency: () => 5 });
    await settled(browser, a.idle.expire());
    await browser.advance(HOUR);
    const login = open(browser);
    if (wait) await browser.advance(wait);
    await settled(browser, login.idle.restart());
    await browser.advance(100);
    expect([login.log, a.states()]).toEqual([[], ['expired', 'active']]);
  });

  test('a page that loads the next day without restart() is expired', async () => {
    const [browser, a, b] = await openTwo();
    for (const tab of [a, b]) tab.close();
    browser.clock.sleep(16 * HOUR);
    const late = open(browser);
    late.press();
    await browser.advance(10);
    expect(late.states()).toEqual(['expired']);
  });

  test('restart() survives an immediate clear() and a new join, as under StrictMode', async () => {
    const [browser] = await openTwo({ latency: () => 5 });
    await browser.advance(HOUR);
    const tab = browser.openTab();
    const first = open(browser, {}, tab);
    void first.idle.restart();
    first.idle.clear();
    const second = open(browser, {}, tab);
    await browser.advance(100);
    expect([first.log, second.log, browser.store.get(KEY).isOver]).toEqual([[], [], false]);
  });

  test.each([
    ['freeze', 'thaw'],
    ['navigate', 'comeBack'],
  ])(
    'a tab that misses a logout and a login (%s) hears both, and undoes neither',
    async (go, back) => {
      const [browser, a, b] = await openTwo();
      b[go]();
      await settled(browser, a.idle.expire());
      await settled(browser, a.idle.restart());
      b[back]();
      await browser.advance(100);
      for (const tab of [a, b]) expect(tab.states()).toEqual(['expired', 'active']);
    },
  );

  test('a tab that is frozen through a timeout and a login stays active', async () => {
    const [browser, a, b] = await openTwo();
    b.freeze();
    await browser.advance(HOUR);
    await settled(browser, a.idle.restart());
    b.thaw();
    await browser.advance(100);
    expect(b.log).toEqual([]);
  });

  test('both work after the clock was set back', async () => {
    const [browser, a, b] = await openTwo();
    for (const [step, control] of ['expire', 'restart', 'expire'].entries()) {
      browser.clock.setDate(START_DATE - step * HOUR);
      await settled(browser, a.idle[control]());
    }
    expect(b.states()).toEqual(['expired', 'active', 'expired']);
  });

  test('a sharedTimeout of the same name shares the deadline and the logout', async () => {
    const [browser, a] = await openTwo();
    const callback = vi.fn();
    const plain = browser.openTab().timeout('idle', callback, DELAY);
    await browser.advance(30_000);
    plain.reschedule();
    await browser.advance(40_000);
    expect([a.idle.remaining, callback.mock.calls.length]).toEqual([20_000, 0]);
    await settled(browser, a.idle.expire());
    expect(callback).toHaveBeenCalledOnce();
  });
});

describe('faults', () => {
  test.each(['refused', 'full', 'hung'])(
    'with storage %s, it works for this tab',
    async (fault) => {
      const browser = createBrowser();
      browser.fault = fault;
      const a = open(browser);
      for (const act of [a.press, a.press, a.idle.extend, a.idle.expire, a.idle.restart]) {
        await browser.advance(act === a.idle.extend ? 55_000 : 30_000);
        act();
      }
      await browser.advance(55_000);
      a.press();
      await browser.advance(6000);
      expect(a.states()).toEqual(['warning', 'active', 'expired', 'active', 'warning', 'expired']);
      expect(a.errors).toHaveLength(1);
    },
  );

  test('a login and activity while storage fails are stored when it recovers', async () => {
    const [browser, a, b] = await openTwo();
    await browser.advance(HOUR);
    browser.fault = 'refused';
    void a.idle.restart();
    for (let step = 0; step < 5; step++) await browser.advance(30_000).then(() => a.press());
    browser.fault = undefined;
    await browser.advance(20_000);
    for (const tab of [a, b]) expect(tab.states()).toEqual(['warning', 'expired', 'active']);
  });

  test('malformed messages change nothing', async () => {
    const [browser, a] = await openTwo();
    for (const type of ['expired', 'moved', 'move'])
      for (const value of [undefined, null, NaN, 'x', {}])
        browser.send(KEY, { version: 1, type, value });
    await browser.advance(HOUR);
    expect([a.log, a.errors]).toEqual([endingAt(DELAY), []]);
  });

  test('what a callback throws or rejects with goes to onError, and stops nothing', async () => {
    const [browser, a] = await openTwo({}, { onChange: (state) => Promise.reject(state) });
    a.idle.subscribe(({ state }) => {
      if (state === 'expired') throw 'subscriber';
    });
    await browser.advance(HOUR);
    expect(a.errors.sort()).toEqual(['expired', 'subscriber', 'warning']);
  });

  test.each([
    [['', DELAY], 'name'],
    [['idle'], 'delay'],
    [['idle', 0], 'delay'],
    [['idle', Infinity], 'delay'],
    [['idle', DELAY, { warnBefore: DELAY }], 'options.warnBefore'],
    [['idle', DELAY, { events: 'keydown' }], 'options.events'],
    [['idle', DELAY, { onIdle() {} }], 'options.onIdle'],
  ])('idleTimeout(%j) names the bad argument', (args, name) => {
    expect(() => idleTimeout(...args)).toThrow(name);
  });
});

test.each(['clear()', 'an abort'])('%s makes this tab leave, and no other', async (way) => {
  const browser = createBrowser();
  const controller = new AbortController();
  const [a, b] = [open(browser, { signal: controller.signal }), open(browser)];
  await browser.advance(5000);
  if (way === 'clear()') a.idle.clear();
  else controller.abort();
  a.press();
  await a.idle.expire();
  await browser.advance(HOUR);
  expect([a.log, a.idle.remaining, b.log]).toEqual([[], 0, endingAt(DELAY)]);
  expect(browser.countChannels()).toBe(1);
});

test('on a server it sets no timer and stays active', async () => {
  const idle = idleTimeout('idle', DELAY);
  idle.extend();
  await idle.expire();
  expect([idle.getSnapshot(), idle.remaining]).toEqual([
    { state: 'active', remaining: DELAY },
    DELAY,
  ]);
  expect(status().backend).toBe('idle');
});

test('through any day, the running tabs agree with one plain deadline', async () => {
  const act = fc.constantFrom('press', 'press', 'extend', 'expire', 'restart', 'reload', 'sleep');
  const wait = fc.constantFrom(70, 410, 1130, 19_300, 47_700, 56_900);
  const day = fc.array(fc.tuple(act, fc.nat(2), wait), { maxLength: 25, size: 'max' });
  const property = fc.asyncProperty(day, async (steps) => {
    const browser = createBrowser();
    const tabs = [open(browser), open(browser), open(browser)];
    let deadline = START_DATE + DELAY;
    await browser.advance(1);
    for (const [name, index, ms] of steps) {
      const now = browser.clock.wallNow();
      const tab = tabs[index];
      const left = { press: WARN_BEFORE, extend: 0, restart: -Infinity }[name];
      if (deadline - now > left) deadline = now + DELAY;
      if (name === 'expire') deadline = now;
      if (name === 'sleep') browser.clock.sleep(HOUR);
      else if (name === 'reload') tabs[index] = (tab.navigate(), open(browser));
      else (tab[name] ?? tab.idle[name])();
      await browser.advance(ms);
      const remaining = deadline - browser.clock.wallNow();
      const state = remaining > WARN_BEFORE ? 'active' : remaining > 0 ? 'warning' : 'expired';
      expect(tabs.map(({ idle }) => idle.state)).toEqual([state, state, state]);
    }
  });
  await fc.assert(property, { seed: 21, numRuns: 80 });
});
