/* global test, jest, expect */
const ours = require('wakeful-timers');
const compare = require('./fake-clock.cjs');

test.each([false, true])(
  'with legacyFakeTimers %j, ours fire as native timers do',
  (legacyFakeTimers) =>
    compare((action) => {
      jest.useFakeTimers({ legacyFakeTimers });
      action(jest.advanceTimersByTime);
      jest.clearAllTimers();
      jest.useRealTimers();
    }),
);

test('microtasks drain between callbacks as between those of jsdom', async () => {
  expect(navigator.userAgent).toContain('jsdom');
  for (const set of [setTimeout, ours.setTimeout, ours.setImmediate]) {
    const log = [];
    const callback = async (n) => (log.push(n), await null, await null, log.push(n));
    await Promise.all(
      Array.from(
        { length: 40 },
        (_, n) => new Promise((resolve) => set(() => resolve(callback(n)))),
      ),
    );
    expect(log).toEqual(log.map((_, index) => index >> 1));
  }
});

test('a pending immediate does not keep runAllTimers() running', async () => {
  jest.useFakeTimers();
  const done = new Promise(ours.setImmediate);
  jest.runAllTimers();
  jest.useRealTimers();
  await done;
});

test('a spy on setTimeout is no new clock, and hides none', () => {
  const log = [];
  const throttled = ours.throttle((value) => log.push(value), 1000);
  jest.useFakeTimers();
  throttled('first');
  jest.spyOn(globalThis, 'setTimeout');
  throttled('held back');
  jest.clearAllTimers();
  throttled('next test');
  jest.restoreAllMocks();
  jest.useRealTimers();
  expect(log).toEqual(['first', 'next test']);
});

test('a spy on Date, which has no now(), loses no timer', async () => {
  const fixed = new Date(2030, 0, 1);
  jest.spyOn(globalThis, 'Date').mockImplementation(() => fixed);
  let fired = 0;
  for (; fired < 300; fired++) await ours.sleep(1.5);
  jest.useFakeTimers({ legacyFakeTimers: true });
  ours.setTimeout(() => fired++, 20);
  jest.advanceTimersByTime(20);
  jest.useRealTimers();
  jest.restoreAllMocks();
  expect(fired).toBe(301);
});
