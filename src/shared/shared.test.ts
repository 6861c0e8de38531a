import { beforeEach, describe, expect, test, vi } from 'vitest';
import { sharedInterval, sharedTimeout } from '../shared.js';
import FORMAT_1 from './format-1.json';
import { DAY, isAbandoned } from './format.js';
import { createBrowser, START_DATE } from '../../test/fixtures/tabs.js';

let browser, clock, store, advance, log, errors;
const note = (label) => () => void log.push(`${label}@${clock.now()}`);
const onError = (error) => errors.push(error.message);
const times = () => log.map((line) => Number(line.split('@')[1]));

function poll(label, period = 100, options = {}, work = note(label)) {
  const tab = browser.openTab();
  return { ...tab, ...tab.interval('poll', work, period, { onError, ...options }), tab };
}

function idle(label, delay = 1000, name = 'idle') {
  const tab = browser.openTab();
  return Object.assign(tab.timeout(name, note(label), delay, { onError }), { tab });
}

const after = (ms) => new Promise((resolve) => clock.wait(resolve, ms));

beforeEach(() => {
  browser = createBrowser();
  ({ clock, store, advance } = browser);
  [log, errors] = [[], []];
});

describe('sharedInterval', () => {
  test('results and failures reach every tab, and are not stored', async () => {
    let runs = 0;
    const work = async () => (++runs === 2 ? Promise.reject(new Error('boom')) : `secret ${runs}`);
    for (const label of 'ab')
      poll(label, 100, { onResult: (result) => log.push(`${label} ${result}`) }, work);
    await advance(350);
    expect(log.sort()).toEqual(['a secret 1', 'a secret 3', 'b secret 1', 'b secret 3']);
    expect(errors).toEqual(['boom', 'boom']);
    expect(JSON.stringify([...store])).not.toContain('secret');
  });

  test('a result that cannot be cloned is an error in every tab', async () => {
    for (const label of 'ab') poll(label, 100, { onResult: note(label) }, () => () => {});
    await advance(150);
    const error = expect.stringContaining('The result of work cannot be cloned');
    expect([log, errors]).toEqual([[], [error, error]]);
  });

  test('joining keeps the cadence, and ticks with no tab open merge into one', async () => {
    const first = poll('a');
    await advance(130);
    first.tab.close();
    const second = poll('b');
    await advance(100);
    second.tab.close();
    await advance(1000);
    poll('c');
    await advance(100);
    expect(log).toEqual(['a@100', 'b@200', 'c@1230', 'c@1300']);
  });

  test('runs do not overlap; at the end of the lease the signal aborts and the result is dropped', async () => {
    const work = (signal) => {
      signal.onabort = note('abort');
      note('run')();
      return after(log.length === 1 ? 150 : 400);
    };
    for (const label of 'ab') poll(label, 100, { lease: 300, onResult: note('result') }, work);
    await advance(700);
    expect(log.filter((line) => line !== 'result@250')).toEqual([
      'run@100',
      'run@250',
      'abort@550',
      'run@550',
    ]);
    expect(errors).toEqual(Array(2).fill('Timed out after 300 ms'));
  });

  test('a result that comes after a sleep past the lease is dropped', async () => {
    poll('a', 1e6, { lease: 300, onResult: note('result') }, () => after(50)).runNow();
    await advance(10);
    clock.sleep(1000);
    await advance(100);
    expect(log).toEqual([]);
  });

  test('runNow() runs once for tabs that ask together, each time that one asks, and keeps the cadence', async () => {
    const tabs = [poll('a', 2000), poll('b', 2000), poll('c', 2000)];
    for (const { runNow } of tabs) await advance(20, runNow());
    await advance(20, tabs[0].runNow());
    await advance(500);
    await advance(1500, tabs[1].runNow());
    expect(times()).toEqual([0, 60, 580, 2000]);
  });

  test('runNow() in a tab that has just joined is not served by a run that it did not hear', async () => {
    await advance(10, poll('a', 2000).runNow());
    await advance(10, poll('b', 2000).runNow());
    expect(log).toEqual(['a@0', 'b@10']);
  });

  test('runNow() does not wait for the lease of a tab that was closed in its run', async () => {
    const first = poll('a', 1e6, {}, () => new Promise(() => {}));
    await advance(10, first.runNow());
    first.tab.close();
    await advance(1000, poll('b', 1e6).runNow());
    expect(times()).toEqual([expect.toSatisfy((time) => time < 400)]);
  });

  test('a tab that leaves in its run still gives the others the result, and then closes its channel', async () => {
    const controller = new AbortController();
    poll('a', 100, { signal: controller.signal, onResult: note('a heard') }, () => after(30));
    poll('b', 100, { onResult: note('b heard') });
    await advance(110);
    controller.abort();
    await advance(180);
    expect([log[0], log.length, browser.countChannels()]).toEqual(['b heard@130', 3, 1]);
  });

  test('forget() deletes the record for good, even during a run', async () => {
    const { forget } = poll('a', 100, {}, () => after(30));
    await advance(110);
    await Promise.all([forget(), advance(500)]);
    expect([store.size, browser.countChannels()]).toEqual([0, 0]);
  });

  test('where tabs disagree, the shortest period of an open tab holds', async () => {
    poll('slow', 250);
    const fast = poll('fast', 100);
    await advance(320);
    fast.clear();
    await advance(500);
    // The slow tab takes over after its grace, and is then on time.
    const late = expect.stringMatching(/^slow@[67]/);
    expect(log).toEqual(['fast@100', 'fast@200', 'fast@300', late, 'slow@800']);
  });

  test.each([
    ['forward', 3_600_000, [100, 150, 200, 300]],
    ['back', -3_600_000, [100, 250, 350]],
  ])('a clock that is set %s gives neither a storm nor silence', async (_, change, expected) => {
    for (const label of 'ab') poll(label);
    await advance(150);
    clock.setDate(clock.wallNow() + change);
    await advance(210);
    expect(times()).toEqual(expected);
  });

  test('a message of another shape is ignored', async () => {
    poll('a', 100, { onResult: note('result') });
    for (const message of [
      null,
      5,
      'x',
      {},
      { type: 'result' },
      { version: 2, type: 'result' },
      { version: 1, type: 'new' },
    ]) {
      browser.send('interval:poll', message);
    }
    await advance(50);
    expect([log, errors]).toEqual([[], []]);
  });
});

describe('sharedTimeout', () => {
  test('the first tab sets the date, and each tab fires once', async () => {
    idle('a');
    await advance(400);
    const second = idle('b', 5000);
    await advance(100);
    expect(second.remaining).toBe(500);
    await advance(9000);
    expect([log, second.remaining, browser.countChannels()]).toEqual([['a@1000', 'b@1000'], 0, 0]);
  });

  test('reschedule() moves it later or sooner for all', async () => {
    const [first, second] = [idle('a'), idle('b')];
    await advance(900);
    await advance(500, first.reschedule());
    expect(second.remaining).toBe(500);
    await advance(9000, second.reschedule(50));
    expect(times()).toEqual([1450, 1450]);
  });

  test('a call on every mouse move costs a write a second, and the last one counts', async () => {
    const [first] = [idle('a', 60_000), idle('b', 60_000)];
    for (let n = 0; n < 500; n++) await advance(10, first.reschedule());
    expect([first.remaining, browser.transactions < 20]).toEqual([59_990, true]);
    await advance(70_000);
    expect(times()).toEqual([64_990, 64_990]);
  });

  test('a move that is not yet written is written when the tab leaves', async () => {
    const [first] = [idle('a', 60_000), idle('b', 60_000)];
    for (let n = 0; n < 2; n++) await advance(10, first.reschedule());
    await advance(70_000, first.clear());
    expect(log).toEqual(['b@60010']);
  });

  test('a tab that wakes from a freeze reads the date again', async () => {
    const [first, second] = [idle('a'), idle('b')];
    await advance(500);
    second.tab.freeze();
    await advance(800, first.reschedule());
    await advance(1000, second.tab.thaw());
    expect(times()).toEqual([1500, 1500]);
  });

  test.each([0, 2])(
    'after %d moves and a freeze past the date, a move gives no new time',
    async (moves) => {
      const handle = idle('a');
      await advance(10);
      for (let n = 0; n < moves; n++) await advance(1, handle.reschedule());
      handle.tab.freeze();
      await advance(5000 - moves);
      handle.reschedule();
      await advance(10, handle.tab.thaw());
      expect(log).toEqual(['a@5010']);
    },
  );

  test('a date that has passed stays passed, even if the clock is set back, until forget()', async () => {
    idle('a');
    await advance(2000);
    clock.setDate(START_DATE - 1e7);
    const reloaded = idle('b');
    reloaded.reschedule();
    await advance(10);
    await Promise.all([reloaded.forget(), advance(10)]);
    idle('c');
    await advance(2000);
    expect(log).toEqual(['a@1000', 'b@2000', 'c@3020']);
  });

  test('a frozen tab does not bring back a date that was forgotten', async () => {
    const [first, second] = [idle('a'), idle('b')];
    await advance(10);
    second.tab.freeze();
    await advance(2000);
    await Promise.all([first.forget(), advance(10)]);
    await advance(10, second.tab.thaw());
    expect([log, store.size]).toEqual([['a@1000', 'b@2020'], 0]);
  });

  test.each([
    ['navigates', ({ tab }) => tab.navigate()],
    ['is closed', ({ tab }) => tab.close()],
    ['calls forget()', ({ forget }) => void forget()],
  ])('reschedule(0) reaches the other tabs although this tab %s at once', async (_, leave) => {
    const [first] = [idle('a'), idle('b'), idle('c')];
    await advance(100);
    first.reschedule(0);
    await advance(100, leave(first));
    expect(log).toEqual(['b@100', 'c@100']);
  });

  test('a move that is not yet written is handed to the other tabs when the page navigates', async () => {
    const [first] = [idle('a', 60_000), idle('b', 60_000)];
    for (let n = 0; n < 2; n++) await advance(10, first.reschedule());
    await advance(70_000, first.tab.navigate());
    expect(log).toEqual(['b@60010']);
  });

  test('a timeout that is forgotten and made again is announced to the joined tabs', async () => {
    const [first] = [idle('a', 8000), idle('b', 8000)];
    await advance(500);
    await Promise.all([first.forget(), advance(0)]);
    idle('c');
    await advance(9000);
    expect(log.sort()).toEqual(['b@1500', 'c@1500']);
  });

  test('a record that a tab waits for is renewed daily, and is not swept before its deadline', async () => {
    idle('a', 120 * DAY);
    await advance(10);
    expect(isAbandoned(store.get('timeout:idle'), START_DATE + 91 * DAY)).toBe(false);
    expect(isAbandoned(store.get('timeout:idle'), START_DATE + 211 * DAY)).toBe(true);
    await advance(91 * DAY);
    expect(store.get('timeout:idle').usedAt).toBe(START_DATE + 91 * DAY);
  });

  test('a clock that is set back gives no more time than the last write left', async () => {
    idle('a');
    await advance(400);
    clock.setDate(START_DATE - 3_600_000);
    await advance(2000);
    expect(log).toEqual(['a@1400']);
  });
});

describe('storage', () => {
  test('takes the updates of 2,000 names in one transaction, and one more name is refused', async () => {
    const tab = browser.openTab();
    const join = (name) => tab.timeout(String(name), note(name), 1000, { onError });
    const handles = Array.from({ length: 2000 }, (_, index) => join(index));
    expect(() => join('extra')).toThrow('at most 2000 names');
    await advance(10);
    expect([store.size, browser.transactions]).toEqual([2000, 1]);
    join(1);
    handles[0].clear();
    join('extra');
    await advance(1000);
    expect([log.length, errors]).toEqual([2001, []]);
  });

  test('has no transaction open while a callback runs', async () => {
    browser = createBrowser({ latency: () => 2 });
    const tab = browser.openTab();
    const look = () => void log.push(tab.openTransactions);
    for (let n = 0; n < 20; n++) tab.timeout(`name ${n}`, look, 100 + n);
    await browser.advance(200);
    expect(log).toEqual(Array(20).fill(0));
  });

  test.each([
    ['refused', 'refused'],
    ['full', 'full'],
    ['hung', 'does not answer'],
  ])(
    'that is %s leaves each tab alone, tells it once, and is shared again',
    async (fault, cause) => {
      for (const label of 'ab') poll(label, 1000, {}, () => (note(label)(), after(10)));
      await advance(1500);
      browser.fault = fault;
      await advance(4000);
      log = [];
      await advance(2000);
      expect(log.sort()).toEqual(['a@6000', 'a@7000', 'b@6000', 'b@7000']);
      browser.fault = undefined;
      log = [];
      await advance(2000);
      expect(times()).toEqual([8000, 9000]);
      expect(errors).toEqual(Array(2).fill(expect.stringContaining(cause)));
      browser.fault = 'refused';
      await advance(3000);
      expect(errors).toHaveLength(4);
    },
  );

  test.each(['refused', 'full', 'hung'])(
    'that is %s as a run ends does not cost the rest of its lease',
    async (fault) => {
      const work = () => {
        if (!log.length) browser.fault = fault;
        note('a')();
      };
      poll('a', 100, {}, work);
      poll('b', 100, {}, work);
      await advance(5050);
      browser.fault = undefined;
      await advance(2000);
      log = ['sharing again'];
      await advance(1000);
      expect(log).toHaveLength(1 + 10);
    },
  );

  test('that fails lets a timeout move and fire alone, and gets the move when it is back', async () => {
    const [first] = [idle('a', 60_000), idle('b', 60_000)];
    await advance(10_000);
    browser.fault = 'refused';
    await advance(5000, first.reschedule());
    browser.fault = undefined;
    await advance(40_000);
    browser.fault = 'refused';
    await advance(60_000);
    expect(log.sort()).toEqual(['a@70000', 'b@70000']);
  });

  test.each([
    undefined,
    null,
    5,
    'x',
    {},
    { version: 1 },
    { ...FORMAT_1['interval:inbox'], tickAt: NaN },
    { ...FORMAT_1['interval:inbox'], tickAt: 1e300 },
    { ...FORMAT_1['interval:inbox'], leaseEnd: 1e300 },
    { ...FORMAT_1['interval:inbox'], isRunning: 'yes' },
    { ...FORMAT_1['timeout:exam'], date: 'soon' },
  ])('whose record has become %j gets it back from a tab', async (damage) => {
    poll('a');
    poll('b');
    idle('idle', 350);
    await advance(150);
    for (const key of store.keys()) store.set(key, damage);
    await advance(260);
    expect(times().filter((time) => time !== 200)).toEqual([100, 300, 350, 400]);
    expect(times()).toContain(200);
  });

  test('leaves a record of a newer version alone, also in forget()', async () => {
    store.set('interval:poll', { version: 2 });
    const { forget } = poll('a');
    await advance(250);
    await Promise.all([forget(), advance(10)]);
    expect([log, store.get('interval:poll')]).toEqual([['a@100', 'a@200'], { version: 2 }]);
    expect(errors).toEqual([expect.stringContaining('newer version')]);
  });

  test('opens format 1, and writes it', async () => {
    for (const [key, record] of Object.entries(FORMAT_1)) store.set(key, record);
    browser.openTab().interval('inbox', note('inbox'), 25_000, { onError });
    idle('exam', 1e6, 'exam');
    idle('idle', 1e6, 'idle');
    await advance(30_000);
    expect(log).toEqual(['idle@0', 'exam@5000', 'inbox@10000', 'inbox@30000']);
    const shape = (record) =>
      Object.entries(record)
        .map(([key, value]) => `${key} ${typeof value}`)
        .sort();
    for (const [key, record] of store)
      expect(shape(record)).toEqual(expect.arrayContaining(shape(FORMAT_1[key])));
    expect(errors).toEqual(['Timed out after 30000 ms']);
  });
});

test('on a server both are local timers, quietly', async () => {
  const warn = vi.spyOn(console, 'warn');
  let handle;
  const result = await new Promise(
    (onResult) => (handle = sharedInterval('a', () => 5, 5, { onResult, onError })),
  );
  await handle.forget();
  await new Promise((resolve) => sharedTimeout('a', resolve, 5, { onError }));
  expect([result, errors, warn.mock.calls]).toEqual([5, [], []]);
});

test.each([
  [() => sharedInterval('', () => {}, 5), 'name must be'],
  [() => sharedInterval('x'.repeat(201), () => {}, 5), 'name must be'],
  [() => sharedInterval('a', 5, 5), 'work must be'],
  [() => sharedInterval('a', () => {}, 0), 'period must be'],
  [() => sharedInterval('a', () => {}, 5, { lease: Infinity }), 'options.lease must be'],
  [() => sharedInterval('a', () => {}, 5, { leader: true }), 'options.leader is unknown'],
  [() => sharedInterval('a', () => {}, 5, { immediate: 1 }), 'options.immediate must be'],
  [() => sharedInterval('a', () => {}, 5, { retryDelay: -1 }), 'options.retryDelay must be'],
  [() => sharedInterval('a', () => {}, 5, { retryDelay: '5' }), 'options.retryDelay must be'],
  [() => poll('a').runNow({ fresh: 'yes' }), 'options.fresh must be'],
  [() => sharedTimeout(5, () => {}, 5), 'name must be'],
  [() => sharedTimeout('a', 5, 5), 'callback must be'],
  [() => sharedTimeout('a', () => {}, -1), 'delay must be'],
  [() => idle('a').reschedule(NaN), 'delay must be'],
])('%s is refused by name', (call, message) => {
  expect(call).toThrow(message);
});
