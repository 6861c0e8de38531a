import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { traceTimers } from './debug.js';
import * as timers from './index.js';
import { install } from './install.js';
import { createVirtualClock } from './testing.js';

const START = Date.UTC(2030, 0, 1);
const noop = () => {};
let clock, trace, warn;

beforeEach(() => {
  clock = createVirtualClock({ date: START });
  clock.install();
  trace = traceTimers();
  warn = vi.spyOn(console, 'warn').mockImplementation(noop);
});
afterEach(() => {
  trace.stop();
  clock.uninstall();
  warn.mockRestore();
});

const rows = (from = trace) =>
  from.pending().map(({ kind, state, remaining, period }) => [kind, state, remaining, period]);

test('pending() lists each kind of timer, oldest first, with the time that it has left', () => {
  timers.setTimeout(noop, 5000);
  timers.setInterval(noop, 100);
  timers.setTimeoutAt(noop, START + 9000);
  timers.timeout(noop, 300).pause();
  timers.interval(noop, 200, { mode: 'delay' });
  timers.interval(noop, [1000, 2000]);
  timers.countdown(noop, { duration: 60_000 });
  void timers.sleep(400).catch(noop);
  timers.debounce(noop, 700)();
  clock.advance(130);
  expect(rows()).toEqual([
    ['setTimeout', 'running', 4870, undefined],
    ['setInterval', 'running', 70, 100],
    ['setTimeout', 'running', 8870, undefined],
    ['timeout', 'paused', 300, undefined],
    ['interval', 'running', 70, 200],
    ['interval', 'running', 870, undefined],
    ['countdown', 'running', 59_870, 1000],
    ['setTimeout', 'running', 270, undefined],
    ['timeout', 'running', 570, undefined],
  ]);
});

test('a timer leaves the list when it fires or is cleared, and a handle returns when it restarts', () => {
  timers.setTimeout(noop, 10);
  timers.clearInterval(timers.setInterval(noop, 10));
  timers.interval(noop, 10).clear();
  const once = timers.timeout(noop, 10);
  const idle = timers.interval(noop, 20, { autostart: false });
  clock.advance(10);
  expect(rows()).toEqual([]);
  idle.start();
  once.reschedule(50);
  expect(rows()).toEqual([
    ['timeout', 'running', 50, undefined],
    ['interval', 'running', 20, 20],
  ]);
});

test('an interval that is waiting for its async callback is listed', () => {
  timers.interval(() => new Promise(noop), 10, { mode: 'delay' });
  clock.advance(50);
  expect(rows()).toEqual([['interval', 'running', 0, 10]]);
});

test("a stack starts at the caller's line, and the limit on stacks is left as it was", () => {
  const { stackTraceLimit } = Error;
  const uninstall = install();
  const own = timers.createTimers({ clock });
  (function setsTimers() {
    for (const name of ['setTimeout', 'setInterval', 'timeout', 'interval']) timers[name](noop, 10);
    timers.countdown(noop, START + 10);
    timers.setTimeoutAt(noop, START + 10);
    own.setTimeout(noop, 10);
    globalThis.setInterval(noop, 10);
    timers.throttle(noop, 10)();
  })();
  uninstall();
  const stacks = trace.pending().map(({ stack }) => stack);
  own.dispose();
  expect(stacks.pop()).toContain('at setsTimers');
  expect(stacks).toEqual(Array(8).fill(expect.stringMatching(/^at setsTimers .*debug\.test\.ts/)));
  expect(Error.stackTraceLimit).toBe(stackTraceLimit);
});

test('each trace lists only what was made between its start and its stop()', () => {
  timers.setTimeout(noop, 1);
  const inner = traceTimers();
  timers.setTimeout(noop, 2);
  inner.stop();
  timers.setTimeout(noop, 3);
  const times = (each) => each.pending().map(({ remaining }) => remaining);
  expect([times(trace), times(inner)]).toEqual([[1, 2, 3], [2]]);
});

test('a traced callback gets its arguments, and its error still comes out', () => {
  timers.setTimeout(
    (message) => {
      throw new Error(message);
    },
    1,
    'thrown',
  );
  expect(() => clock.advance(1)).toThrow('thrown');
});

test.each(['clearTimeout', 'clearInterval'])('the native %s warns once about our id', (name) => {
  const own = timers.createTimers({ clock });
  const second = traceTimers();
  const ids = (function setsTimers() {
    return [timers.setInterval(noop, 10), own.setTimeout(noop, 10)];
  })();
  for (const id of [ids[0], ids[0], String(ids[1])]) globalThis[name](id);
  second.stop();
  own.dispose();
  expect(warn.mock.calls).toEqual(
    ids.map((id) => [expect.stringMatching(`native ${name}.* ${id},[^]*at setsTimers`)]),
  );
});

test('native ids, finished ids and other values give no warning, and native timers are cleared', async () => {
  const callback = vi.fn();
  const finished = timers.setTimeout(noop);
  clock.advance(1);
  for (const id of [setTimeout(callback), finished, undefined, null, {}, 'x']) clearTimeout(id);
  await new Promise((resolve) => setTimeout(resolve, 20));
  expect([warn.mock.calls, callback.mock.calls]).toEqual([[], []]);
});

test.each(['before', 'during'])(
  'with install() %s the trace, the globals clear silently',
  (when) => {
    if (when === 'before') trace.stop();
    const uninstall = install();
    if (when === 'before') trace = traceTimers();
    clearTimeout(timers.setTimeout(noop, 10));
    clearInterval(setInterval(noop, 10));
    clearTimeout(Number(setTimeout(noop, 10)));
    if (when === 'before') trace.stop();
    uninstall();
    expect([warn.mock.calls, rows()]).toEqual([[], []]);
  },
);

test('a clear function that was saved before install() warns about an installed timer', () => {
  const saved = clearTimeout;
  const uninstall = install();
  const set = [setTimeout(noop, 10), Number(setTimeout(noop, 10))];
  for (const id of set) saved(id);
  for (const id of set) clearTimeout(id);
  uninstall();
  expect(warn).toHaveBeenCalledTimes(2);
});

test('stop() puts the globals back, and silences a wrapper that something has kept', () => {
  trace.stop();
  const natives = [clearTimeout, clearInterval];
  trace = traceTimers();
  const kept = clearTimeout;
  trace.stop();
  kept(timers.setTimeout(noop, 10));
  expect([clearTimeout, clearInterval, warn.mock.calls]).toEqual([...natives, []]);
});
