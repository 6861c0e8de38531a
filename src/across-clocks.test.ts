// What is created once, at the top of a module, and then used by tests that each have a fake clock.
// test/comparisons/ checks timers and rate limits in the same way, on every tool's clock.
import FakeTimers from '@sinonjs/fake-timers';
import { describe, expect, test, vi } from 'vitest';
import { requestAnimationFrame } from './frames.js';
import { countdown, interval, serverClock, setTimeoutAt, sleep } from './index.js';
import { createVirtualClock } from './testing.js';

const DAY = 86_400_000;
const START = Date.UTC(2030, 0, 1);
const toFake = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'Date',
  'performance',
];

let keptClock;

/** Each calls `action(advance, wallNow)` under a clock that starts at `date`. */
const CLOCKS = {
  async 'a new Sinon clock'(now, action) {
    const clock = FakeTimers.install({ now, toFake });
    await action(clock.tickAsync, () => Date.now()).finally(clock.uninstall);
  },
  async 'a new virtual clock'(date, action) {
    const clock = createVirtualClock({ date });
    clock.install();
    await action(clock.advanceAsync, clock.wallNow).finally(clock.uninstall);
  },
  async 'the same virtual clock'(date, action) {
    keptClock ??= createVirtualClock();
    keptClock.setDate(date);
    keptClock.install();
    await action(keptClock.advanceAsync, keptClock.wallNow).finally(keptClock.uninstall);
  },
};

describe.each(Object.entries(CLOCKS))('with %s for each test', (_, underClock) => {
  test('a server clock reads each time anew, also if a test ends during a reading', async () => {
    let read;
    using server = serverClock(() => read());
    const seen = [];
    for (const day of [0, 1, -1, 2]) {
      await underClock(START + day * DAY, async (advance, wallNow) => {
        read = day < 0 ? () => new Promise(() => {}) : () => wallNow() + day * 1000;
        expect(server.uncertainty).toBe(Infinity);
        const exam = countdown(() => {}, wallNow() + 60_000, { serverClock: server });
        await advance(5000);
        seen.push(exam.remaining);
      });
    }
    expect(seen).toEqual([55_000, 54_000, undefined, 53_000]);
  });

  test('a countdown on a server clock can be started in each test', async () => {
    let read;
    using server = serverClock(() => read());
    const exam = countdown(
      () => {},
      { duration: 60_000 },
      { serverClock: server, autostart: false },
    );
    for (const day of [0, 1, -1]) {
      await underClock(START + day * DAY, async (advance, wallNow) => {
        read = wallNow;
        exam.start();
        await advance(5000);
        expect([exam.remaining, exam.date]).toEqual([55_000, wallNow() + 55_000]);
        exam.stop();
      });
    }
  });

  test('an interval in delay mode does not wait for the run of an earlier test', async () => {
    const poll = interval(() => sleep(50), 100, { mode: 'delay', autostart: false });
    for (const day of [0, 1]) {
      await underClock(START + day * DAY, async (advance) => {
        poll.start();
        await advance(420);
        expect(poll.statistics.count).toBe(3);
        poll.stop();
      });
    }
  });

  test('a real countdown on a server clock is not disturbed', async () => {
    using server = serverClock(() => Date.now());
    const exam = countdown(() => {}, Date.now() + DAY, { serverClock: server });
    await server.ready;
    await underClock(START, async (advance) => {
      server.now();
      await advance(5000);
    });
    expect([exam.state, Math.round(exam.remaining / 3_600_000)]).toEqual(['running', 24]);
    exam.clear();
  });

  test('animation frames come 60 times a second, each with a later timestamp', async () => {
    for (const day of [0, 1]) {
      await underClock(START + day * DAY, async (advance) => {
        const times = [];
        const draw = (time) => times.push(time) < 60 && requestAnimationFrame(draw);
        requestAnimationFrame(draw);
        await advance(1001);
        expect(times).toHaveLength(60);
        expect(Math.min(...times.slice(1).map((time, at) => time - times[at]))).toBeGreaterThan(15);
      });
    }
  });
});

test.each(['uninstall', 'reset'])('start() revives a handle that was running at %s()', (end) => {
  let clock = FakeTimers.install({ toFake });
  let ticks = 0;
  using poll = interval(() => ticks++, 100);
  using egg = countdown(() => {}, { duration: 60_000 });
  clock.tick(5050);
  clock[end]();
  if (end === 'uninstall') clock = FakeTimers.install({ toFake });
  ticks = 0;
  poll.start();
  egg.start();
  clock.tick(300);
  const { remaining } = egg;
  clock.uninstall();
  expect([ticks, remaining]).toEqual([3, 59_700]);
});

test('start() leaves a real handle in real time', () => {
  const callback = vi.fn();
  using poll = interval(callback, DAY);
  const clock = FakeTimers.install({ toFake });
  poll.start();
  clock.tick(2 * DAY);
  clock.uninstall();
  expect(callback).not.toHaveBeenCalled();
});

test('a real date does not follow a Date that is faked later', async () => {
  const firedAt = new Promise((resolve) =>
    setTimeoutAt(() => resolve(performance.now()), Date.now() + 1500),
  );
  const start = performance.now();
  const clock = FakeTimers.install({ toFake: ['Date'], now: Date.now() + DAY });
  expect((await firedAt.finally(clock.uninstall)) - start).toBeGreaterThan(1400);
});
