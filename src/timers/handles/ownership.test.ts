import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { clock, log, note, START_DATE, useVirtualClock } from '../../../test/fixtures/clock.js';
import * as api from '../../index.js';
import { createVirtualClock } from '../../testing.js';

useVirtualClock();

const never = () => new Promise(() => {});

describe('dispose()', () => {
  test('ends paused handles, runs in flight, schedules that are being asked, and loops', async () => {
    const timers = api.createTimers({ clock });
    const members = api.group();
    const paused = [
      timers.interval(note('tick'), 10),
      timers.timeout(note('fired'), 10),
      timers.countdown(() => {}, START_DATE + 500),
    ];
    for (const handle of [...paused, api.timeout(note('other'), 10)]) members.add(handle);
    const busy = [
      timers.interval(never, 1, { mode: 'delay' }),
      timers.interval(note('tick'), never),
    ];
    const loop = (async () => {
      for await (const tick of paused[0]) log.push(tick);
    })();
    members.pause();
    await clock.advanceAsync(5);
    timers.dispose();
    await loop;
    members.resume();
    clock.runAll();
    expect([...paused, ...busy].map(({ state }) => state)).toEqual(Array(5).fill('cleared'));
    expect(log).toEqual(['other@15']);
  });

  test.each([{ concurrency: 2 }, { concurrency: 2, pause: 1000 }, { slab: 2 }])(
    'rejects a batch with %j, which starts no more items',
    async (options) => {
      const timers = api.createTimers({ clock });
      const work = (ms) => (note('item')(), api.sleep(ms));
      const outcome = timers
        .batch([10, 50, 90, 10, 10], work, { ...options, onProgress: note('progress') })
        .catch(String);
      await clock.advanceAsync(20);
      const before = [...log];
      timers.dispose();
      await clock.runAllAsync();
      expect([log, await outcome]).toEqual([before, 'Error: These timers have been disposed.']);
      await expect(timers.batch([1], work)).rejects.toThrow('disposed');
      expect(log).toEqual(before);
    },
  );

  test('drops the call that a rate limit holds', () => {
    const timers = api.createTimers({ clock });
    const calls = [
      timers.debounce(note('call'), 10),
      timers.throttle(note('call'), 10, { leading: false }),
    ];
    for (const call of calls) call();
    timers.dispose();
    for (const call of calls) call.flush();
    expect(log).toEqual([]);
  });

  test('leaves an idle interval unable to start', () => {
    const timers = api.createTimers({ clock });
    const handle = timers.interval(note('tick'), 10, { autostart: false });
    timers.dispose();
    expect(() => handle.start()).toThrow('disposed');
  });
});

test("the virtual clock's uninstall() ends what was started under it, and nothing older", async () => {
  const older = api.interval(() => {}, 50);
  const made = api.interval(note('made'), 1, { autostart: false });
  const inner = createVirtualClock();
  inner.install();
  let answer;
  const poller = api.interval(() => new Promise((resolve) => (answer = resolve)), 5, {
    mode: 'delay',
  });
  const paused = api.timeout(note('paused'), 5);
  paused.pause();
  older.reset();
  api.batch(
    [1, 2],
    (item) =>
      item > 1
        ? note('item')()
        : poller[Symbol.asyncIterator]()
            .next()
            .then(() => sleepOutside()),
    { slab: 1 },
  );
  const sleepOutside = () => new Promise((resolve) => clock.wait(resolve, 1));
  await inner.advanceAsync(5);
  made.start();
  inner.uninstall();
  answer();
  await clock.advanceAsync(45);
  expect([poller, paused, made, older].map(({ state }) => state)).toEqual([
    'cleared',
    'cleared',
    'cleared',
    'running',
  ]);
  expect([log, older.statistics.count]).toEqual([[], 1]);
});

test('a change of clock carries paused handles, runs in flight and dates along', async () => {
  const second = createVirtualClock({ date: START_DATE + 1000 });
  second.advance(500);
  const timers = api.createTimers({ clock });
  const at = (label) => () => void log.push(`${label}@${second.now()}`);
  let answer;
  const paused = timers.timeout(at('paused'), 100);
  const postponed = timers.timeout(at('postponed'), 40);
  timers.interval(
    ({ count }) => (count > 1 ? at('run')() : new Promise((resolve) => (answer = resolve))),
    [10, 5],
    { mode: 'delay' },
  );
  timers.setTimeoutAt(at('date'), START_DATE + 1600);
  await clock.advanceAsync(30);
  paused.pause();
  postponed.reschedule(50);
  timers.configure({ clock: second });
  expect([paused.remaining, postponed.remaining]).toEqual([70, 50]);
  paused.resume();
  answer();
  await second.runAllAsync();
  expect(log).toEqual(['run@505', 'postponed@550', 'paused@570', 'date@600']);
});

test('idle, finished and cleared handles are collected, though their signal and group live on', async () => {
  setFlagsFromString('--expose-gc');
  const { signal } = new AbortController();
  const members = api.group();
  const make = [
    () => api.interval(() => {}, 10, { signal, autostart: false }),
    () =>
      Object.assign(
        api.interval(() => {}, 10, { signal }),
        { ending: 'stop' },
      ),
    () =>
      Object.assign(
        api.interval(() => {}, 10, { signal }),
        { ending: 'clear' },
      ),
    () => api.interval(() => {}, [1], { signal }),
    () => api.timeout(() => {}, 1, { signal }),
    () => api.countdown(() => {}, 0, { signal }),
    () => api.interval(() => {}, 10, { signal }),
  ];
  const references = make.map((create) => {
    const handle = members.add(create());
    handle.subscribe?.(() => {})();
    handle[handle.ending]?.();
    return new WeakRef(handle);
  });
  await clock.advanceAsync(5);
  runInNewContext('gc')();
  expect(references.map((reference) => reference.deref()?.state)).toEqual([...Array(6), 'running']);
  expect([signal.aborted, members.size]).toEqual([false, 1]);
});
