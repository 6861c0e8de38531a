import { describe, expect, test } from 'vitest';
import { clock, useVirtualClock } from '../test/fixtures/clock.js';
import { requestAnimationFrame } from './frames.js';
import * as timers from './index.js';
import { install } from './install.js';
import { idleTimeout, sharedInterval, sharedTimeout } from './shared.js';
import { createVirtualClock } from './testing.js';

useVirtualClock();

const work = () => {};
const BAD = 'not this';

function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

describe('an error about an argument', () => {
  const { backoff, countdown, interval, timeout } = timers;
  const takeCallback = `setTimeout setInterval setTimeoutAt setImmediate nextTick timeout countdown
    interval debounce throttle`.split(/\s+/);

  test.each([
    ...takeCallback.map((name) => [name, 'callback', () => timers[name](BAD, 1)]),
    ...Object.keys(backoff).map((kind) => [
      `backoff.${kind}`,
      'options.unit',
      () => backoff[kind]({ unit: BAD }),
    ]),
    ['setTimeoutAt', 'date', () => timers.setTimeoutAt(work, BAD)],
    ['timeout', 'options.sleepGuard.wait', () => timeout(work, 1, { sleepGuard: { wait: BAD } })],
    ['interval', 'schedule', () => interval(work, BAD)],
    ['interval', 'options.mode', () => interval(work, 1, { mode: BAD })],
    ['setSchedule', 'schedule', () => interval(work, 1).setSchedule(BAD)],
    ['subscribe', 'listener', () => interval(work, 1).subscribe(BAD)],
    ['countdown', 'date', () => countdown(work, BAD)],
    ['countdown', 'duration', () => countdown(work, { duration: BAD })],
    ['restart', 'duration', () => countdown(work, 0).restart(BAD)],
    ['setDate', 'date', () => countdown(work, 0).setDate(BAD)],
    ['add', 'member', () => timers.group().add(BAD)],
    ['delete', 'member', () => timers.group().delete(BAD)],
    ['aligned', 'period', () => timers.aligned(BAD)],
    ['sleep', 'options', () => timers.sleep(1, BAD)],
    ['withTimeout', 'work', () => timers.withTimeout(BAD, 1)],
    ['batch', 'work', () => timers.batch([], BAD)],
    ['serverClock', 'read', () => timers.serverClock(BAD)],
    ['configure', 'options.backend', () => timers.configure({ backend: BAD })],
    ['createTimers', 'options.backend', () => timers.createTimers({ backend: BAD })],
    ['install', 'options.backend', () => install({ backend: BAD })],
    ['onStatusChange', 'listener', () => timers.onStatusChange(BAD)],
    ['createTaskQueue', 'provider', () => timers.createTaskQueue({ provider: BAD })],
    ['enqueue', 'callback', () => timers.createTaskQueue().enqueue(BAD)],
    ['requestAnimationFrame', 'callback', () => requestAnimationFrame(BAD)],
    ['sharedInterval', 'period', () => sharedInterval('a', work, BAD)],
    ['sharedTimeout', 'delay', () => sharedTimeout('a', work, BAD)],
    ['idleTimeout', 'options.events', () => idleTimeout('a', 5, { events: BAD })],
    ['createVirtualClock', 'options.date', () => createVirtualClock({ date: BAD })],
    ['advance', 'ms', () => clock.advance(BAD)],
  ])('names %s() and %s, and shows the value', (caller, name, action) => {
    const error = errorOf(action);
    expect(error).toBeInstanceOf(TypeError);
    expect(error.message.split(' must be ')[0]).toBe(name);
    expect(error.message).toContain(`, but ${caller}() got "${BAD}".`);
  });

  const circular = {};
  circular.self = circular;

  test.each([
    [undefined, 'undefined'],
    [NaN, 'NaN'],
    ['5', '"5"'],
    [5n, '5n'],
    [Symbol('id'), 'Symbol(id)'],
    [[], '[]'],
    [{ ms: 5 }, '{"ms":5}'],
    [Promise.resolve(), '[object Promise]'],
    [new Date(NaN), 'Invalid Date'],
    [circular, 'an object'],
    [Object.create(null), 'an object'],
    ['x'.repeat(1e6), `"${'x'.repeat(79)}…`],
  ])('shows value %# in a short form', (value, shown) => {
    expect(errorOf(() => timeout(value)).message).toBe(
      `callback must be a function, but timeout() got ${shown}.`,
    );
  });
});

describe('a method that is passed without its handle', () => {
  const common = ['pause', 'resume', 'clear'];
  const ofCountdown = [...common, 'start', 'stop', 'restart', 'setDate'];
  const serverClock = timers.serverClock(Date.now);

  test.each([
    ['timeout', () => timers.timeout(work, 5), [...common, 'reschedule']],
    [
      'interval',
      () => timers.interval(work, 5),
      [...common, 'start', 'stop', 'reset', 'reschedule', 'setSchedule'],
    ],
    ['countdown', () => timers.countdown(work, { duration: 5 }), ofCountdown],
    ['server countdown', () => timers.countdown(work, 0, { serverClock }), ofCountdown],
    ['group', timers.group, [...common, 'add', 'delete']],
  ])('throws an error that says how to write it, for a %s', (_, create, methods) => {
    const handle = create();
    for (const method of methods) {
      // An event listener gets its element as `this`, and React's handlers get `undefined`.
      for (const receiver of [new EventTarget(), undefined]) {
        expect(() => handle[method].call(receiver, new Event('click'))).toThrow(
          `Pass () => handle.${method}() instead of handle.${method}.`,
        );
      }
    }
    expect(handle.state).toBe('running');
  });

  test("works through a Proxy, such as Vue's reactive()", () => {
    const handle = new Proxy(timers.interval(work, 5), {});
    handle.pause();
    expect(handle.state).toBe('paused');
  });
});
