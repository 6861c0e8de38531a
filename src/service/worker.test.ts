// The service in an imitated page, with the real scheduler behind an imitated connection.
import FakeTimers from '@sinonjs/fake-timers';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createScheduler } from '../../worker/scheduler.js';
import { connect } from '../backends/connection.js';
import { createTimers } from '../index.js';
import { postTask } from '../tasks/post-task.js';
import { createVirtualClock } from '../testing.js';

vi.mock('../backends/connection.js');
vi.mock('../tasks/post-task.js');

const HANDSHAKE = 20;
let clock, workers, log, urls, warn, uncaught, messages, timers, hostTimers;
const note = (label) => () => void log.push(`${label}@${Math.round(clock.now())}`);

async function advance(ms) {
  let isOver = false;
  clock.wait(() => (isOver = true), ms);
  while (!isOver) {
    for (let depth = 0; depth < 5; depth++) await null;
    // One wait at a time, each in a task of its own.
    (tasks.shift() ?? clock.runNext)();
  }
  for (let depth = 0; depth < 5; depth++) await null;
  if (tasks.length) await advance(0);
}

let tasks;
function later(callback, delay) {
  let isCancelled = false;
  const cancel = clock.wait(() => tasks.push(() => isCancelled || callback()), delay);
  return () => cancel((isCancelled = true));
}

beforeEach(() => {
  clock = createVirtualClock({ date: 0 });
  [workers, log, uncaught, tasks, messages] = [[], [], [], [], 0];
  urls = new Set();
  hostTimers = new Set();
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  vi.spyOn(Date, 'now').mockImplementation(clock.wallNow);
  vi.spyOn(URL, 'createObjectURL').mockImplementation(() =>
    [...urls.add(`blob:${workers.length}`)].at(-1),
  );
  vi.spyOn(URL, 'revokeObjectURL').mockImplementation((url) => urls.delete(url));
  vi.stubGlobal('importScripts', () => {});
  vi.stubGlobal('reportError', (error) => uncaught.push(error.message));
  vi.stubGlobal('performance', { now: clock.now, [Symbol.toStringTag]: 'Performance' });
  vi.stubGlobal('setTimeout', (callback, delay) => {
    const cancel = later(() => (hostTimers.delete(cancel), callback()), delay);
    return [...hostTimers.add(cancel)].at(-1);
  });
  vi.stubGlobal('clearTimeout', (cancel) => (hostTimers.delete(cancel), cancel()));
  // In real time the package sets an interval anew for each tick.
  vi.stubGlobal('setInterval', setTimeout);
  vi.stubGlobal('clearInterval', clearTimeout);
  vi.stubGlobal(
    'Worker',
    class {
      constructor(url) {
        workers.push(Object.assign(this, { url, postMessage() {}, terminate() {} }));
      }
    },
  );
  postTask.mockImplementation((task) => tasks.push(task));
  connect.mockImplementation((worker, events) => {
    const pass = (deliver) => (message) => {
      messages++;
      later(() => worker.isDead || deliver(message), 0);
    };
    const send = pass(createScheduler({ ...clock, wait: later, send: pass(events.onReport) }));
    later(() => worker.isDead || events.onReady(clock.now(), send), HANDSHAKE);
    worker.fail = events.onFailure;
    return () => Object.assign(worker, { isDead: true, isClosed: true });
  });
  timers = createTimers();
});
afterEach(() => {
  timers.dispose();
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

test('the handshake holds no timer up, and dispose() leaves nothing', async () => {
  const seen = [];
  timers.onStatusChange((status) => seen.push(status));
  timers.onStatusChange(() => seen.push('unsubscribed'))();
  for (const delay of [0, 5, 50]) timers.setTimeout(note(delay), delay);
  await advance(100);
  expect([log, hostTimers.size, [...urls]]).toEqual([['0@0', '5@5', '50@50'], 0, [workers[0].url]]);
  timers.dispose();
  await advance(0);
  expect(seen).toStrictEqual([
    { backend: 'starting' },
    { backend: 'worker' },
    { backend: 'idle', reason: 'These timers have been disposed.' },
  ]);
  expect([urls.size, workers[0].isClosed]).toEqual([0, true]);
  expect(() => timers.onStatusChange(() => {})).toThrow('disposed');
});

test('the time that it takes to make the worker counts toward the first delay', async () => {
  timers.configure({ createWorker: () => (clock.stall(30), new Worker()) });
  timers.setTimeout(note('fired'), 100);
  await advance(100);
  expect([log, urls.size]).toEqual([['fired@100'], 0]);
});

test('a tick of a handle costs about one message, and a far date none', async () => {
  const handle = timers.interval(() => {}, 20);
  await advance(6410);
  expect([handle.statistics.count, messages]).toEqual([320, 323]);
  handle.clear();
  timers.setTimeoutAt(note('date'), 30 * 86_400_000);
  messages = 0;
  await advance(60_000);
  expect(messages).toBe(1);
  clock.sleep(31 * 86_400_000);
  await advance(1000);
  expect([log, hostTimers.size]).toEqual([['date@67410'], 0]);
});

test('a dead worker and a sleep together lose no date', async () => {
  timers.setTimeoutAt(note('date'), 3_600_000);
  await advance(6000);
  workers[0].isDead = true;
  clock.sleep(7_200_000);
  await advance(4000);
  expect(log).toEqual(['date@10000']);
});

test('a worker that is silent because its timer was cleared is not taken for dead', async () => {
  timers.setTimeout(() => {}, 60_000);
  await advance(100);
  timers.setTimeout(() => {}, 0);
  await advance(10_000);
  expect(workers).toHaveLength(1);
});

test('a dead worker is noticed though timers that need none keep running', async () => {
  timers.setInterval(() => {}, 100);
  await advance(50);
  workers[0].isDead = true;
  for (let n = 0; n < 10; n++)
    await advance(
      300,
      timers.setTimeout(() => {}, 0),
    );
  expect(workers).toHaveLength(2);
});

test('it restarts twice, again after ten quiet minutes, and then moves its timers to the host', async () => {
  const handle = timers.interval(() => {}, 1000);
  timers.setTimeoutAt(note('date'), 3_600_000);
  await advance(700_500);
  for (const pause of [1000, 601_000, 1000, 599_000])
    await advance(pause, workers.at(-1).fail('boom'));
  expect([workers.length, timers.status(), urls.size]).toEqual([5, { backend: 'worker' }, 1]);
  workers.at(-1).fail('boom');
  clock.sleep(3_600_000);
  await advance(2000);
  const { backend, reason } = timers.status();
  expect([backend, warn.mock.calls, urls.size]).toEqual(['native', [[reason]], 0]);
  expect(reason).toBe('wakeful-timers: the worker from blob:4 failed: boom.');
  expect([handle.statistics, log]).toMatchObject([{ count: 1904, missed: 0 }, ['date@1903500']]);

  timers.configure({ maxTimers: 5 });
  expect(workers).toHaveLength(5);
  timers.configure({ backend: undefined });
  expect(workers).toHaveLength(6);
});

test("backend 'worker' runs nothing without its worker, and keeps its timers for configure()", async () => {
  timers.configure({ backend: 'worker', workerUrl: '/w.js' });
  timers.setTimeout(note('first'), 0);
  timers.setTimeout(note('kept'), 100);
  await advance(50);
  for (let n = 0; n < 3; n++) workers.at(-1).fail('boom');
  await advance(1000);
  expect([workers[0].url, timers.status().backend, uncaught, warn.mock.calls]).toEqual([
    '/w.js',
    'idle',
    [expect.stringContaining('boom')],
    [],
  ]);
  expect(() => timers.setTimeout(() => {})).toThrow('boom');
  expect(() => timers.configure({ createWorker: () => ({}) })).toThrow('createWorker must return');
  timers.configure({ backend: 'native' });
  await advance(0);
  expect([log, uncaught.length]).toEqual([['first@20', 'kept@1050'], 1]);
});

test('naming an option again restarts nothing, and a change while idle starts nothing', async () => {
  timers.configure({ workerUrl: new URL('https://example.invalid/w.js') });
  expect([workers, timers.status()]).toEqual([[], { backend: 'idle' }]);
  timers.configure({ workerUrl: '/w.js' });
  timers.setTimeout(note('fired'), 100);
  timers.configure({ workerUrl: '/w.js', maxTimers: 9 });
  expect(workers).toHaveLength(1);
  timers.configure({ backend: 'native' });
  await advance(100);
  expect([log, workers[0].isClosed, timers.status()]).toEqual([
    ['fired@100'],
    true,
    { backend: 'native' },
  ]);
});

test('a fake clock that we know drives the timers set under it, and the worker comes afterwards', async () => {
  const underFake = (label) => {
    const fake = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout'] });
    timers.setTimeout(note(label), 5000);
    const status = timers.status();
    timers.setInterval(note('left over'), 6000);
    fake.tick(5000);
    fake.uninstall();
    expect(timers.status()).toBe(status);
    return status;
  };
  expect([underFake('before'), workers]).toEqual([
    { backend: 'native', reason: 'Fake timers are on.' },
    [],
  ]);
  timers.setTimeout(note('real'), 100);
  await advance(50);
  expect(underFake('beside')).toEqual({ backend: 'worker' });
  await advance(20_000);
  expect(log).toEqual(['before@0', 'beside@50', 'real@100']);
});

test("backend 'worker' refuses to start under a fake clock", () => {
  const fake = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout'] });
  timers.configure({ backend: 'worker' });
  expect(() => timers.setTimeout(() => {})).toThrow('Fake timers are on.');
  fake.uninstall();
});

test.each(['Bun', 'Deno'])('in %s no worker starts unless one is asked for', (name) => {
  vi.stubGlobal(name, {});
  timers.setTimeout(() => {}, 10);
  expect([workers, warn.mock.calls]).toEqual([[], []]);
  timers.configure({ backend: 'worker' });
  expect(workers).toHaveLength(1);
});

test('keepAwake holds one shared lock while any timer is pending, also across a chain', async () => {
  const request = (name, options, hold) => (
    note(`${name} ${options.mode}`)(),
    hold().then(note('released'))
  );
  vi.stubGlobal('navigator', { locks: { request } });
  timers.timeout(() => timers.setTimeout(() => {}, 50), 50);
  timers.configure({ keepAwake: true });
  await advance(10);
  timers.configure({ maxTimers: 5 });
  await advance(190);
  timers.setTimeout(() => {}, 10);
  timers.setTimeout(() => {}, 50);
  await advance(20);
  timers.configure({ keepAwake: false });
  await advance(100);
  timers.configure({ keepAwake: true });
  await advance(10);
  expect(log).toEqual([
    'wakeful-timers shared@0',
    'released@100',
    'wakeful-timers shared@200',
    'released@220',
  ]);
});

test('wrapCallback is called as each timer is set, and wraps no look at the wall clock', async () => {
  timers.configure({
    backend: 'native',
    wrapCallback: (callback) => (note('wrapped')(), () => (note('in')(), callback())),
  });
  timers.setTimeout(note('timeout'), 10);
  timers.setTimeoutAt(note('date'), 3000);
  await advance(3000);
  expect(log).toEqual(['wrapped@0', 'wrapped@0', 'in@10', 'timeout@10', 'in@3000', 'date@3000']);
});
