import FakeTimers from '@sinonjs/fake-timers';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createTimers } from '../index.js';
import { createVirtualClock } from '../testing.js';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

describe('with no worker', () => {
  test('timers run quietly on the host, and status() says why', async () => {
    const warn = vi.spyOn(console, 'warn');
    using timers = createTimers();
    const seen = [];
    timers.onStatusChange((status) => seen.push(status));
    expect(timers.status()).toEqual({ backend: 'idle' });
    await timers.sleep(1);
    expect(seen).toEqual([{ backend: 'native', reason: 'This host cannot start a Worker.' }]);
    expect(timers.status()).toBe(seen[0]);
    expect(warn).not.toHaveBeenCalled();
  });

  test.each([
    ['is missing, as in jsdom', undefined],
    ['throws, as in React Native', () => expect.unreachable()],
  ])('a createObjectURL that %s is no error', async (_, createObjectURL) => {
    const warn = vi.spyOn(console, 'warn');
    vi.stubGlobal('document', {});
    vi.stubGlobal('Worker', class {});
    vi.stubGlobal('URL', { createObjectURL });
    using timers = createTimers();
    await timers.sleep(1);
    expect(timers.status().backend).toBe('native');
    expect(warn).not.toHaveBeenCalled();
  });

  test('microtasks drain between callbacks', async () => {
    using timers = createTimers();
    const log = [];
    for (const n of [1, 2, 3]) {
      timers.setTimeout(async () => {
        log.push(n);
        for (let depth = 0; depth < 20; depth++) await null;
        log.push(-n);
      }, 1);
    }
    await timers.sleep(5);
    expect(log).toEqual([1, -1, 2, -2, 3, -3]);
  });

  test('a listener that has left hears nothing, not even of a change just before', async () => {
    using timers = createTimers();
    const listener = vi.fn();
    const leave = timers.onStatusChange(listener);
    const slept = timers.sleep(1);
    leave();
    await slept;
    expect([timers.status().backend, listener.mock.calls]).toEqual(['native', []]);
  });

  test("backend 'worker' throws at the call, until another backend is chosen", async () => {
    using timers = createTimers({ backend: 'worker' });
    expect(() => timers.setTimeout(() => {})).toThrow('cannot start a Worker');
    expect(() => timers.setTimeout(() => {})).toThrow('cannot start a Worker');
    timers.configure({ backend: 'native' });
    await timers.sleep(1);
    expect(timers.status()).toEqual({ backend: 'native' });
  });

  test('a createWorker that gives no worker is named in one warning', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    using timers = createTimers({ createWorker: () => undefined });
    await timers.sleep(1);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('createWorker must return')]]);
  });
});

describe.each([
  ['Vitest', () => [vi.useFakeTimers().advanceTimersByTime, vi.useRealTimers]],
  [
    'Vitest, with performance left real',
    () => [
      vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] }).advanceTimersByTime,
      vi.useRealTimers,
    ],
  ],
  [
    'Sinon',
    () => {
      const clock = FakeTimers.install();
      return [clock.tick, clock.uninstall];
    },
  ],
])('the fake timers of %s', (_, turnOn) => {
  test('drive a service that has run on real time, and let go of it again', async () => {
    using timers = createTimers();
    await timers.sleep(1);
    const [advance, turnOff] = turnOn();
    const log = [];
    timers.setTimeout(() => log.push('zero'));
    timers.setTimeout(() => log.push('a'), 100);
    timers.setTimeout(() => log.push('b'), 100);
    const id = timers.setInterval(() => log.push('tick'), 40);
    advance(99);
    expect(log).toEqual(['zero', 'tick', 'tick']);
    advance(1);
    expect(log.slice(3)).toEqual(['a', 'b']);
    turnOff();
    timers.clearInterval(id);
    await timers.sleep(1);
  });

  test('reach a delay and a date 30 days ahead', () => {
    const [advance, turnOff] = turnOn();
    const month = 30 * 86_400_000;
    const callback = vi.fn();
    using timers = createTimers();
    timers.setTimeout(callback, month);
    timers.setTimeoutAt(callback, Date.now() + month);
    advance(month - 1);
    expect(callback).toHaveBeenCalledTimes(0);
    advance(1);
    turnOff();
    expect(callback).toHaveBeenCalledTimes(2);
  });
});

test("under Vitest's fake timers, as with native ones, a real timer survives and a fake one does not", async () => {
  using ours = createTimers();
  for (const timers of [globalThis, ours]) {
    const log = [];
    const real = new Promise((resolve) => timers.setTimeout(resolve, 30));
    vi.useFakeTimers();
    timers.setInterval(() => log.push('left behind'), 5);
    vi.advanceTimersByTime(5);
    vi.useRealTimers().useFakeTimers().advanceTimersByTime(50).useRealTimers();
    await real;
    expect(log).toEqual(['left behind']);
  }
});

describe('a global that is replaced between two timers is used by the second', () => {
  test('clearTimeout', () => {
    using timers = createTimers();
    timers.clearTimeout(timers.setTimeout(() => {}, 1000));
    const clear = vi.spyOn(globalThis, 'clearTimeout');
    timers.clearTimeout(timers.setTimeout(() => {}, 1000));
    expect(clear).toHaveBeenCalledOnce();
  });

  test('performance', () => {
    using timers = createTimers();
    timers.setTimeout(() => {}, 1000);
    let now = 0;
    vi.stubGlobal('performance', { now: () => now });
    const handle = timers.timeout(() => {}, 1000);
    now = 400;
    expect(handle.remaining).toBe(600);
  });

  test('Date', () => {
    using timers = createTimers();
    timers.setTimeout(() => {}, 1000);
    vi.useFakeTimers({ toFake: ['Date'], now: 0 });
    expect(timers.countdown(() => {}, 5000).remaining).toBe(5000);
  });
});

describe('options', () => {
  test.each([
    [null, 'options must be an object'],
    [{ backend: 'fast' }, "options.backend must be one of 'auto', 'worker', 'native'"],
    [{ workerURL: '/w.js' }, 'options.workerURL is unknown'],
    [{ workerUrl: 5 }, 'options.workerUrl must be'],
    [{ workerUrl: {} }, 'options.workerUrl must be'],
    [{ workerUrl: '' }, 'a TrustedScriptURL or a string that is not empty'],
    [{ createWorker: {} }, 'options.createWorker must be a function'],
    [{ keepAwake: 1 }, 'options.keepAwake must be true or false'],
    [{ maxTimers: 0 }, 'options.maxTimers must be'],
    [{ wrapCallback: 1 }, 'options.wrapCallback must be a function'],
    [{ clock: {} }, 'options.clock must be'],
  ])('%j is refused by name, and no timer is lost', (options, message) => {
    const clock = createVirtualClock();
    const timers = createTimers({ clock });
    const callback = vi.fn();
    timers.setTimeout(callback, 10);
    expect(() => timers.configure(options)).toThrow(message);
    expect(() => createTimers(options)).toThrow(TypeError);
    clock.advance(10);
    expect(callback).toHaveBeenCalledOnce();
  });

  test.each(['/w.js', new URL('http://localhost/w.js'), { toJSON: () => '/w.js' }])(
    'workerUrl takes %j',
    (workerUrl) => {
      using timers = createTimers({ workerUrl });
      expect(timers.status()).toEqual({ backend: 'idle' });
    },
  );

  test('above maxTimers a call is refused at once, and the rest go on', () => {
    const clock = createVirtualClock();
    const timers = createTimers({ clock, maxTimers: 2 });
    const callback = vi.fn();
    timers.setTimeout(callback, 10);
    timers.interval(callback, 10);
    expect(() => timers.setTimeout(callback)).toThrow(new RangeError('maxTimers (2) are pending'));
    expect(() => timers.timeout(callback)).toThrow(RangeError);
    clock.advance(20);
    expect(callback).toHaveBeenCalledTimes(3);
    expect(() => timers.setTimeout(callback)).not.toThrow();
  });

  test('a change of clock keeps the time that each timer has left', () => {
    const [first, second] = [createVirtualClock(), createVirtualClock()];
    const timers = createTimers({ clock: first });
    const fired = [];
    timers.interval(() => fired.push(second.now()), 100);
    first.advance(70);
    timers.configure({ clock: second });
    first.advance(1000);
    second.advance(130);
    expect(fired).toEqual([30, 130]);
  });
});

test('dispose() ends every timer, and any later use names it', async () => {
  const clock = createVirtualClock();
  const timers = createTimers({ clock });
  const callback = vi.fn();
  timers.setInterval(callback, 10);
  timers.setTimeoutAt(callback, clock.wallNow() + 10);
  const handle = timers.interval(callback, 10);
  const sleeping = timers.sleep(10);
  timers.dispose();
  timers.dispose();
  clock.runAll();
  expect(callback).not.toHaveBeenCalled();
  expect([handle.state, timers.status().backend]).toEqual(['cleared', 'idle']);
  await expect(sleeping).rejects.toThrow('disposed');
  expect(() => timers.setTimeout(callback)).toThrow('disposed');
  expect(() => timers.timeout(callback)).toThrow('disposed');
  expect(() => timers.configure({})).toThrow('disposed');
});

test('dispose() from inside a tick ends that series', () => {
  const clock = createVirtualClock();
  const timers = createTimers({ clock });
  const handle = timers.interval(() => timers.dispose(), 10);
  clock.runAll();
  expect([handle.state, handle.statistics.count]).toEqual(['cleared', 1]);
});

test("two services never share an id, so one cannot clear the other's timer", () => {
  const clock = createVirtualClock();
  const [a, b] = [createTimers({ clock }), createTimers({ clock })];
  const callback = vi.fn();
  b.setTimeout(callback);
  b.clearTimeout(a.setTimeout(callback));
  clock.advance(0);
  expect(callback).toHaveBeenCalledTimes(2);
});
