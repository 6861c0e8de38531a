import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { serverClock, sleep } from '../../index.js';
import { HOUR, MINUTE, useServer } from '../../../test/fixtures/server.js';

const server = useServer();
const OFFLINE = new Error('offline');
const errorOf = (clock) => clock.now() - server.now();

async function readyClock(options) {
  const clock = server.createClock(options);
  void clock.ready;
  await server.advance(5000);
  server.requests.length = 0;
  return clock;
}

describe('the first reading', () => {
  test('serverClock() makes no request and sets no timer until it is used', async () => {
    const wait = vi.spyOn(server.local, 'wait');
    const clock = server.createClock();
    expect([clock.uncertainty, wait.mock.calls]).toEqual([Infinity, []]);
    server.sleep(HOUR);
    await server.advance(2 * HOUR);
    expect(server.requests).toEqual([]);
  });

  test("now() gives the local time, and the server's once ready has resolved", async () => {
    const { now, ready } = server.createClock();
    const onReady = vi.fn();
    void ready.then(onReady);
    await server.advance(100);
    expect([now(), onReady.mock.calls.length]).toEqual([server.local.wallNow(), 0]);
    await server.advance(30);
    expect([now(), onReady.mock.calls.length]).toEqual([server.now(), 1]);
    expect(server.requests).toHaveLength(3);
  });

  test.each([0, 1, 2])('a slow answer to request %i does not shift the clock', async (index) => {
    server.trips = Array.from({ length: 3 }, (_, n) => (n === index ? [0, 3000] : [20, 20]));
    const clock = await readyClock();
    expect([errorOf(clock), server.errors]).toEqual([0, []]);
    expect(clock.uncertainty).toBeLessThan(22);
  });

  test('uncertainty covers a round trip that is all in one direction', async () => {
    server.usualTrip = [0, 800];
    const clock = await readyClock();
    expect(errorOf(clock)).toBe(-400);
    expect(clock.uncertainty).toBeCloseTo(401, 0);
  });

  test('a reading needs only its first request to succeed', async () => {
    server.trips = [[20, 20], OFFLINE, [HOUR, 0]];
    const clock = await readyClock();
    expect([errorOf(clock), server.errors]).toEqual([0, []]);
  });

  test.each([
    ['a Date', (time) => new Date(time)],
    ['an ISO string', (time) => new Date(time).toISOString()],
  ])('read() may give %s', async (_, format) => {
    const clock = serverClock(async () => format(server.now()));
    await clock.ready;
    expect(errorOf(clock)).toBe(0);
  });

  test.each([undefined, NaN, Infinity, 0, -1, {}, '2030-01-01T00:00'])(
    'an answer of %s fails the reading',
    async (answer) => {
      const onError = vi.fn();
      const clock = serverClock(async () => answer, { onError });
      expect([await clock.sync(), clock.uncertainty]).toEqual([false, Infinity]);
      expect(onError.mock.calls[0][0].message).toContain('The result of read()');
    },
  );

  test.each([
    ['seconds', (time) => time / 1000],
    ['seconds', (time) => String(Math.floor(time / 1000))],
    ['seconds', (time) => new Date(time / 1000)],
    ['microseconds', (time) => time * 1000],
    ['nanoseconds', (time) => BigInt(time) * 1_000_000n],
  ])('an answer in %s fails the reading, and the error names the unit', async (unit, format) => {
    const onError = vi.fn();
    const clock = serverClock(async () => format(server.now()), { onError });
    expect([await clock.sync(), clock.uncertainty]).toEqual([false, Infinity]);
    expect(onError.mock.calls[0][0].message).toContain(`looks like ${unit}`);
  });

  test('a local clock in 1970 takes a small number and a present time alike', async () => {
    server.local.setDate(0);
    for (const time of [5000, server.now()]) {
      const clock = serverClock(async () => time);
      expect([await clock.sync(), clock.now()]).toEqual([true, time]);
    }
  });

  test('bad arguments throw at the call', () => {
    expect(() => serverClock('/api/time')).toThrow('read must be a function');
    expect(() => serverClock(server.read, { onError: 1 })).toThrow('options.onError');
    expect(() => serverClock(server.read, { samples: 1 })).toThrow('options.samples');
  });
});

describe('failures', () => {
  test('each goes to onError, and the retries back off to a minute until one works', async () => {
    server.usualTrip = OFFLINE;
    const clock = server.createClock();
    const { ready } = clock;
    await server.advance(2 * HOUR);
    const gaps = server.requests.slice(1).map(({ at }, index) => at - server.requests[index].at);
    expect(gaps.slice(0, 3)).toEqual([1000, 2000, 4000]);
    expect(gaps.slice(6).every((gap) => gap >= 48_000 && gap <= MINUTE)).toBe(true);
    expect(server.errors).toEqual(server.requests.map(() => OFFLINE));
    server.usualTrip = [20, 20];
    await server.advance(MINUTE + 1000);
    await ready;
    expect(errorOf(clock)).toBe(0);
  });

  test('a request that hangs is aborted after ten seconds', async () => {
    server.trips = [[HOUR, 0]];
    const clock = server.createClock();
    clock.now();
    await server.advance(13_000);
    expect(server.errors.map(({ name }) => name)).toEqual(['TimeoutError']);
    expect([server.requests[0].signal.aborted, errorOf(clock)]).toEqual([true, 0]);
  });
});

describe('a cache', () => {
  /** Gives a clock whose requests take 2 ms, and are answered by `answer`. */
  const clockOn = (answer) =>
    serverClock(async () => (await sleep(2), answer()), {
      onError: (error) => server.errors.push(error),
    });
  const messages = () => [...new Set(server.errors.map(({ message }) => message))];
  const NAMES_THE_REMEDY = [expect.stringContaining("cache: 'no-store'")];

  test.each([
    ['an hour', () => server.advance(HOUR)],
    ['a sleep', () => server.sleep(HOUR)],
  ])('that gives the same time after %s fails the reading, and costs no time', async (_, pass) => {
    const cached = server.now() + 1;
    const clock = clockOn(() => cached);
    clock.now();
    await server.advance(100);
    await pass();
    const synced = clock.sync();
    await server.advance(5000);
    expect([await synced, messages()]).toEqual([false, NAMES_THE_REMEDY]);
    expect(Math.abs(errorOf(clock))).toBeLessThan(10);
  });

  test('that answers a new page with an old time does not make the clock ready', async () => {
    let cached = server.now() - 20 * MINUTE - 1;
    const clock = clockOn(() => cached ?? server.now());
    clock.now();
    await server.advance(MINUTE);
    expect([clock.uncertainty, messages()]).toEqual([Infinity, NAMES_THE_REMEDY]);
    cached = undefined;
    await server.advance(MINUTE);
    expect(errorOf(clock)).toBe(1);
  });

  test('that is refreshed now and then cannot set the clock back', async () => {
    let cached = undefined;
    const clock = clockOn(() => cached ?? server.now());
    clock.now();
    await server.advance(10 * MINUTE);
    cached = server.now() - MINUTE - 1;
    void clock.sync();
    await server.advance(5000);
    expect([errorOf(clock), messages()]).toEqual([1, NAMES_THE_REMEDY]);
  });

  test('that gives one stale answer while it revalidates is outvoted', async () => {
    const answers = [server.now() - MINUTE];
    const clock = clockOn(() => answers.shift() ?? server.now());
    clock.now();
    await server.advance(100);
    expect([errorOf(clock), messages()]).toEqual([1, []]);
  });

  test.each([0, 500, 990])(
    'is not blamed for a Date header, %i ms into a second, when the local clock is fast',
    async (into) => {
      await server.advance(into);
      server.setLocalClock(HOUR);
      const clock = clockOn(() => new Date(server.now()).toUTCString());
      clock.now();
      await server.advance(1100);
      expect(Math.abs(errorOf(clock))).toBeLessThan(1000);
      for (let count = 0; count < 20; count++) {
        void clock.sync();
        await server.advance(300);
      }
      expect(messages()).toEqual([]);
    },
  );

  test('on two nodes that answer in turns does not make the clock ready', async () => {
    const answers = [server.now() - 10 * MINUTE + 1, server.now() - 10 * MINUTE + 1500];
    const clock = clockOn(() => answers.reverse()[0]);
    clock.now();
    await server.advance(MINUTE);
    expect([clock.uncertainty, messages().slice(0, 1)]).toEqual([Infinity, NAMES_THE_REMEDY]);
  });

  test.each([
    ['allows one request a second', 1, (time) => time],
    ['allows three, and gives whole seconds', 3, (time) => time - (time % 1000)],
    ['gives whole minutes', Infinity, (time) => time - (time % MINUTE)],
  ])('is not blamed for a server that %s, when the local clock is fast', async (_, most, round) => {
    await server.advance(1000);
    server.setLocalClock(HOUR);
    const served = [];
    const clock = clockOn(() => {
      if (served.filter((time) => time > server.now() - 1000).length >= most) throw OFFLINE;
      served.push(server.now());
      return round(server.now());
    });
    const synced = clock.sync();
    await server.advance(3000);
    expect([await synced, messages()]).toEqual([true, []]);
  });

  test('is not blamed for a time that came with the page, in real time', async () => {
    server.local.uninstall();
    const renderedAt = Date.now() - MINUTE;
    using clock = serverClock(async () => renderedAt);
    expect(await clock.sync()).toBe(true);
  });
});

describe('jumps of the system clock', () => {
  test('setting it back gains no time, even with the server down', async () => {
    const clock = await readyClock();
    server.usualTrip = OFFLINE;
    server.setLocalClock(-10 * MINUTE);
    expect(errorOf(clock)).toBe(0);
    await server.advance(MINUTE);
    expect(errorOf(clock)).toBe(0);
  });

  test.each([
    ['a sleep', () => server.sleep(5 * MINUTE)],
    ['setting it forward', () => server.setLocalClock(5 * MINUTE)],
  ])('%s starts a reading at once', async (_, jump) => {
    const clock = await readyClock();
    await server.advance(300);
    jump();
    await server.advance(1);
    expect(server.requests).toHaveLength(1);
    expect(clock.uncertainty).toBeGreaterThan(5 * MINUTE);
    await server.advance(200);
    expect(errorOf(clock)).toBe(0);
    expect(clock.uncertainty).toBeLessThan(22);
  });

  test('now() counts a sleep before any timer fires, and setting back does not undo it', async () => {
    const clock = await readyClock();
    server.usualTrip = OFFLINE;
    server.sleep(HOUR);
    expect(errorOf(clock)).toBe(0);
    server.setLocalClock(-HOUR);
    await server.advance(5000);
    expect(errorOf(clock)).toBe(0);
  });

  test('a sleep during a reading starts it again', async () => {
    const clock = server.createClock();
    const synced = clock.sync();
    await server.advance(110);
    server.sleep(HOUR);
    await server.advance(500);
    expect([await synced, errorOf(clock), server.errors]).toEqual([true, 0, []]);
  });

  test('uncertainty always covers the true error', async () => {
    const amount = fc.integer({ min: 1, max: 20_000 });
    const step = fc.tuple(fc.constantFrom('sleep', 'forward', 'back', 'trip', 'offline'), amount);
    const acts = {
      sleep: server.sleep,
      forward: server.setLocalClock,
      back: (ms) => server.setLocalClock(-ms),
      trip: (ms) => (server.usualTrip = [ms % 700, ms % 1900]),
      offline: () => (server.usualTrip = OFFLINE),
    };
    const property = fc.asyncProperty(fc.array(fc.tuple(step, amount)), async (steps) => {
      const clock = server.createClock();
      for (const [[name, ms], wait] of steps) {
        acts[name](ms);
        expect(Math.abs(errorOf(clock))).toBeLessThanOrEqual(clock.uncertainty);
        await server.advance(wait);
        expect(Math.abs(errorOf(clock))).toBeLessThanOrEqual(clock.uncertainty);
      }
      clock.clear();
    });
    await fc.assert(property, { seed: 21, numRuns: 200 });
  });
});

describe('later readings', () => {
  test('a clock in use reads once an hour, and so follows drift', async () => {
    const clock = await readyClock();
    server.gained += 200;
    for (let minute = 0; minute < 180; minute += 10) {
      clock.now();
      await server.advance(10 * MINUTE);
    }
    expect([server.requests.length, errorOf(clock)]).toEqual([9, 0]);
  });

  test('a clock that is no longer used makes no request until it is used again', async () => {
    const clock = await readyClock();
    server.local.runAll();
    server.sleep(HOUR);
    await server.advance(24 * HOUR);
    expect(server.requests).toEqual([]);
    expect([errorOf(clock), server.requests.length]).toEqual([0, 1]);
  });

  test('sync() calls share one reading, and a slow one does not replace a good one', async () => {
    const clock = await readyClock();
    server.usualTrip = [0, 3000];
    const results = Promise.all([clock.sync(), clock.sync()]);
    await server.advance(10_000);
    expect([await results, server.requests.length, errorOf(clock)]).toEqual([[true, true], 3, 0]);
  });

  test("sync() follows a change of the server's own clock, however slow the answer", async () => {
    const clock = await readyClock();
    server.gained -= MINUTE;
    server.usualTrip = [400, 400];
    void clock.sync();
    await server.advance(3000);
    expect(errorOf(clock)).toBe(0);
  });
});

describe.each(['clear()', 'an abort'])('%s', (way) => {
  const controller = () => new AbortController();
  const stop = (clock, aborter) => (way === 'clear()' ? clock.clear() : aborter.abort());

  test('cancels the request, and settles ready and sync()', async () => {
    const aborter = controller();
    const clock = server.createClock({ signal: aborter.signal });
    const [ready, synced] = [clock.ready, clock.sync()];
    stop(clock, aborter);
    await expect(ready).rejects.toMatchObject({ name: 'AbortError' });
    await server.advance(HOUR);
    expect([await synced, await clock.sync(), server.errors]).toEqual([false, false, []]);
    expect(server.requests.map(({ signal }) => signal.aborted)).toEqual([true]);
  });

  test('before the first use keeps the clock from starting', async () => {
    const aborter = controller();
    const clock = server.createClock({ signal: aborter.signal });
    stop(clock, aborter);
    await expect(clock.ready).rejects.toMatchObject({ name: 'AbortError' });
    expect(server.requests).toEqual([]);
  });

  test('leaves now() counting from the last reading', async () => {
    const aborter = controller();
    const clock = await readyClock({ signal: aborter.signal });
    stop(clock, aborter);
    server.sleep(HOUR);
    await server.advance(2 * HOUR);
    expect([errorOf(clock), server.requests]).toEqual([0, []]);
  });
});
