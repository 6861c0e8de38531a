import FakeTimers from '@sinonjs/fake-timers';
import { JSDOM } from 'jsdom';
import { AsyncLocalStorage } from 'node:async_hooks';
import { promisify } from 'node:util';
import { afterEach, describe, expect, test, vi } from 'vitest';
import * as timers from './index.js';
import { install } from './install.js';

const globals = () => [setTimeout, setInterval, clearTimeout, clearInterval];
const natives = globals();
const wait = promisify(setTimeout);
const toFake = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'Date',
  'performance',
];

afterEach(() => expect(globals()).toEqual(natives));

describe.each([
  ['native', () => () => {}],
  ['installed', install],
])('in Node, %s timers are objects', (_, turnOn) => {
  test('that can be refreshed, closed, and cleared as objects or numbers', async () => {
    const turnOff = turnOn();
    const log = [];
    const refreshed = setTimeout(
      function (label) {
        log.push(this === refreshed && label);
      },
      1,
      'refreshed',
    );
    const cleared = [1, 2, 3, 4].map(() => setInterval(() => log.push('cleared'), 1));
    clearTimeout(cleared[0]);
    clearInterval(Number(cleared[1]));
    cleared[2].close().refresh();
    cleared[3][Symbol.dispose]();
    expect([refreshed.unref().hasRef(), refreshed.ref().hasRef()]).toEqual([false, true]);
    await vi.waitUntil(() => log.length);
    refreshed.refresh();
    expect(await promisify(setTimeout)(30, 'value')).toBe('value');
    expect(() => setTimeout('code')).toThrow(TypeError);
    expect(log).toEqual(['refreshed', 'refreshed']);
    turnOff();
  });

  test('whose refresh() waits the whole delay again, in the context that set the timer', async () => {
    const turnOff = turnOn();
    const store = new AsyncLocalStorage();
    let timer;
    const fired = new Promise((resolve) => {
      const note = () => resolve([store.getStore(), performance.now()]);
      timer = store.run('A', () => setTimeout(note, 300));
    });
    await wait(20);
    const refreshedAt = performance.now();
    store.run('B', () => timer.refresh());
    const [context, firedAt] = await fired;
    turnOff();
    expect(context).toBe('A');
    expect(firedAt - refreshedAt).toBeGreaterThan(298);
  });

  test('whose numbers are small, and clear them after a refresh too', async () => {
    const turnOff = turnOn();
    const callback = vi.fn();
    const timer = setTimeout(callback, 20);
    const id = Number(timer);
    timer.refresh();
    clearTimeout(id);
    await wait(40);
    turnOff();
    expect([id < 1e6, callback.mock.calls]).toEqual([true, []]);
  });
});

test('a window with timers of its own, such as that of jsdom, is left alone', () => {
  const { window } = new JSDOM();
  const before = [window.setTimeout, window.clearTimeout];
  vi.stubGlobal('window', window);
  const uninstall = install();
  const during = [window.setTimeout, window.clearTimeout];
  uninstall();
  vi.unstubAllGlobals();
  expect(during).toEqual(before);
});

test('the imported functions give numbers, and clear what the installed ones gave', async () => {
  const uninstall = install();
  const callback = vi.fn();
  timers.clearTimeout(setTimeout(callback, 1));
  timers.clearTimeout(Number(setTimeout(callback, 1)));
  const id = timers.setTimeout(callback, 1);
  clearTimeout(id);
  uninstall();
  await wait(20);
  expect([typeof id, callback.mock.calls]).toEqual(['number', []]);
});

test.each([
  ['install fake', 'fake install'],
  ['install fake', 'install fake'],
  ['fake install', 'install fake'],
  ['fake install', 'fake install'],
])('turned on as "%s" and off as "%s", timers fire on each clock', async (on, off) => {
  const undo = {};
  let fake;
  for (const name of on.split(' ')) {
    if (name === 'fake') fake = FakeTimers.install({ toFake });
    undo[name] = name === 'fake' ? fake.uninstall : install();
  }
  const callback = vi.fn();
  setTimeout(callback, 5000);
  timers.setTimeout(callback, 5000);
  fake.tick(5000);
  expect(callback).toHaveBeenCalledTimes(2);
  for (const name of off.split(' ')) undo[name]();
  await Promise.all([timers.sleep(5), new Promise((resolve) => setTimeout(resolve, 5))]);
  // A fake clock that is undone last puts back what it found, which passes its calls on.
  install()();
});

test('uninstall() keeps a wrapper that was added between two installs', () => {
  const first = install();
  const id = setInterval(() => {}, 1000);
  first();
  const wrapper = (globalThis.setTimeout = (...args) => natives[0](...args));
  const second = install();
  clearInterval(id);
  second();
  expect(setTimeout).toBe(wrapper);
  globalThis.setTimeout = natives[0];
});

test('a bad option is named, and installs nothing', () => {
  expect(() => install({ animationFrames: 1 })).toThrow('options.animationFrames must be');
  expect(() => install({ frames: true })).toThrow('options.frames is unknown');
});
