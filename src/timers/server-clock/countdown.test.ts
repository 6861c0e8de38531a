import { AsyncLocalStorage } from 'node:async_hooks';
import { describe, expect, test, vi } from 'vitest';
import { countdown, createTimers, group, serverClock as createServerClock } from '../../index.js';
import { HOUR, MINUTE, useServer } from '../../../test/fixtures/server.js';

const server = useServer();
const OFFLINE = new Error('offline');
/** A reading is three round trips of 40 ms. */
const READING = 120;

function start(end = server.now() + 30 * MINUTE, options = {}) {
  const { serverClock = server.createClock() } = options;
  const values = [];
  const note = ({ remaining }) => values.push(remaining);
  const handle = countdown(note, end, { ...options, serverClock });
  return { handle, values, clock: serverClock, trueTimeLeft: () => end - server.now() };
}

async function started(...args) {
  const exam = start(...args);
  await server.advance(500);
  return exam;
}

describe('before the clock is ready', () => {
  test("there is no value, and then the countdown runs to the server's date", async () => {
    const end = server.now() + 2500;
    const { handle, values } = start(end);
    const seen = [];
    handle.subscribe(({ state, remaining }) => seen.push([state, remaining, end - server.now()]));
    await server.advance(READING - 1);
    expect([values, handle.remaining, handle.date]).toEqual([[], undefined, end]);
    expect(handle.getSnapshot()).toBe(handle.getSnapshot());
    await server.advance(5000);
    expect(values).toEqual([3000, 2000, 1000, 0]);
    expect(seen).toEqual([
      ['running', undefined, 2500],
      ['running', 3000, 2500 - READING],
      ['running', 2000, 2000],
      ['running', 1000, 1000],
      ['finished', 0, 0],
    ]);
  });

  test('a date that has passed only on the local clock does not end it', async () => {
    server.setLocalClock(HOUR);
    server.usualTrip = OFFLINE;
    const { handle, values } = await started();
    await server.advance(MINUTE);
    expect([handle.state, values]).toEqual(['running', []]);
  });

  test('a date that has passed on the server gives 0 once', async () => {
    expect((await started(server.now() - 1)).values).toEqual([0]);
  });

  test('an idle countdown makes no request, and has a value once the clock is ready', async () => {
    const { handle, clock, values } = await started(undefined, { autostart: false });
    expect([handle.getSnapshot(), server.requests]).toEqual([
      { state: 'idle', remaining: undefined },
      [],
    ]);
    void clock.ready;
    await server.advance(600);
    expect([handle.getSnapshot().remaining, values]).toEqual([30 * MINUTE - 1000, []]);
  });

  test('a duration starts when the clock is ready', async () => {
    const { handle } = start({ duration: MINUTE });
    expect(handle.date).toBeUndefined();
    expect(() => handle.setDate(handle.date + MINUTE)).toThrow('date must be');
    await server.advance(READING + 1000);
    expect([handle.remaining, handle.date]).toEqual([MINUTE - 1000, server.now() + MINUTE - 1000]);
  });

  test.each([
    ['pause()', (handle) => handle.pause(), 30 * MINUTE],
    ['pause() and resume()', (handle) => (handle.pause(), handle.resume()), 30 * MINUTE - 1000],
    ['stop() and start()', (handle) => (handle.stop(), handle.start()), 30 * MINUTE - 1000],
    ['setDate()', (handle) => handle.setDate(server.now() + 5000), 4000],
    ['restart(duration)', (handle) => handle.restart(5000), 4000 + READING],
    ['restart(duration) and pause()', (handle) => (handle.restart(5000), handle.pause()), 5000],
    ['clear()', (handle) => handle.clear(), undefined],
  ])('%s takes effect', async (_, act, remaining) => {
    const { handle } = start();
    act(handle);
    await server.advance(1000);
    expect(handle.remaining).toBe(remaining);
  });
});

describe('jumps of the system clock', () => {
  test.each([-10 * MINUTE, 10 * MINUTE, HOUR])(
    'setting it by %i ms changes no value',
    async (by) => {
      const { handle, values, trueTimeLeft } = await started();
      server.setLocalClock(by);
      server.usualTrip = [1500, 1500];
      await server.advance(15_000);
      expect(handle.remaining).toBe(trueTimeLeft());
      expect(values).toEqual(Array.from({ length: 16 }, (_, n) => 30 * MINUTE - n * 1000));
    },
  );

  test('after a sleep it shows the true time left, however long its step', async () => {
    const { values } = await started(undefined, { step: MINUTE });
    server.sleep(5 * MINUTE);
    await server.advance(READING + 1);
    expect(values).toEqual([30 * MINUTE, 25 * MINUTE]);
  });

  test.each([
    ['has answered', [20, 20], READING],
    ['has failed to answer', [HOUR, 0], 10_000],
  ])('a sleep past the date ends it only when the server %s', async (_, trip, wait) => {
    const { handle, values } = await started();
    server.usualTrip = trip;
    server.sleep(HOUR);
    await server.advance(wait - 1);
    expect([handle.state, handle.remaining > 0]).toEqual(['running', true]);
    await server.advance(2);
    expect([handle.state, values.at(-1)]).toEqual(['finished', 0]);
  });

  test('a blocked page, or a sleep on Windows, needs no reading', async () => {
    const { handle } = await started();
    server.local.stall(31 * MINUTE);
    await server.advance(1);
    expect([handle.state, server.requests.length]).toEqual(['finished', 3]);
  });

  test.each([
    ['resume()', (handle) => handle.resume(), MINUTE - 500 + READING],
    ['restart()', (handle) => handle.restart(), MINUTE],
  ])('%s just after a sleep loses none of its time', async (_, act, held) => {
    const { handle } = await started({ duration: MINUTE });
    handle.pause();
    await server.advance(5000);
    server.sleep(HOUR);
    act(handle);
    await server.advance(1000);
    expect(handle.remaining).toBe(held - 1000);
  });

  test('on a cleared clock it goes on, and counts a sleep', async () => {
    const { handle, clock, trueTimeLeft } = await started();
    clock.clear();
    server.sleep(5 * MINUTE);
    await server.advance(1000);
    expect([handle.remaining, server.requests.length]).toEqual([trueTimeLeft(), 3]);
  });
});

test('countdowns share a clock, which makes no request after the last has ended', async () => {
  const { clock, handle } = start();
  const other = await started(server.now() + MINUTE, { serverClock: clock });
  handle.clear();
  server.local.runAll();
  server.sleep(HOUR);
  await server.advance(2 * HOUR);
  expect([other.values.at(-1), server.requests.length]).toEqual([0, 3]);
});

test('it works in a group, and with createTimers', async () => {
  const timers = createTimers({ clock: server.local });
  const serverClock = server.createClock();
  const handle = timers.countdown(() => {}, server.now() + MINUTE, { serverClock });
  const all = group();
  all.add(handle);
  await server.advance(1000);
  all.pause();
  await server.advance(5000);
  expect([handle.state, handle.remaining]).toEqual(['paused', MINUTE - 1000]);
  timers.dispose();
  expect(handle.state).toBe('cleared');
});

test('an aborted signal makes no request', async () => {
  const { handle } = await started(undefined, { signal: AbortSignal.abort() });
  expect([handle.state, server.requests]).toEqual(['cleared', []]);
});

test('serverClock: undefined gives an ordinary countdown', () => {
  const end = server.local.wallNow() + 5000;
  expect(countdown(() => {}, end, { serverClock: undefined }).remaining).toBe(5000);
});

test.each([
  [{ serverClock: { now: Date.now } }, 'options.serverClock'],
  [{ clockOffset: 0 }, 'options.clockOffset'],
  [{ autostart: 'yes' }, 'options.autostart'],
])('the options %j throw at the call', (options, message) => {
  expect(() => start(undefined, options)).toThrow(message);
});

test.each([
  ['was set forward', () => server.setLocalClock(10 * MINUTE)],
  ['slept', () => server.sleep(10 * MINUTE)],
])('a duration that starts offline, after the computer %s, keeps its length', async (_, jump) => {
  const { clock: serverClock } = await started();
  server.trips.push(OFFLINE, OFFLINE);
  jump();
  await server.advance(100);
  expect(server.errors).toHaveLength(1);
  const { handle } = start({ duration: 30_000 }, { serverClock });
  await server.advance(10_000);
  expect([server.errors.length, serverClock.uncertainty < 100]).toEqual([2, true]);
  expect(handle.remaining).toBeCloseTo(20_000);
});

test('countdowns on one clock each keep their own AsyncLocalStorage store', async () => {
  server.local.uninstall();
  const store = new AsyncLocalStorage();
  using serverClock = createServerClock(async () => Date.now());
  const seen = new Set();
  const handles = ['A', 'B'].map((name) =>
    store.run(name, () =>
      countdown(
        () => seen.add(name + store.getStore()),
        { duration: 100 },
        { step: 20, serverClock },
      ),
    ),
  );
  await serverClock.ready;
  await store.run('C', serverClock.sync);
  await vi.waitUntil(() => handles.every(({ state }) => state === 'finished'), { timeout: 10_000 });
  expect([...seen].sort()).toEqual(['AA', 'BB']);
});

test.each(['by start()', 'before start()'])(
  'setDate() does not start an idle duration, when the clock is first read %s',
  async (when) => {
    const serverClock = server.createClock();
    const handle = countdown(() => {}, { duration: 5000 }, { serverClock, autostart: false });
    handle.setDate(server.now() + 9000);
    await server.advance(2000);
    if (when !== 'by start()') serverClock.now();
    await server.advance(2000);
    handle.start();
    await server.advance(1000);
    expect(handle.remaining).toBe(8000);
  },
);
