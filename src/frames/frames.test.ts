import { beforeEach, expect, test, vi } from 'vitest';
import { clock, fail, log, useVirtualClock } from '../../test/fixtures/clock.js';
import { cancelAnimationFrame, requestAnimationFrame } from '../frames.js';
import { install } from '../install.js';

useVirtualClock();

let natives;
const record = (label) => (time) => log.push(`${label}@${Math.round(time)}`);

function setHidden(hidden) {
  Object.assign(document, { hidden }).dispatchEvent(new Event('visibilitychange'));
}

function paint(time) {
  for (const [id, callback] of [...natives]) if (natives.delete(id)) callback(time);
}

beforeEach(() => {
  natives = new Map();
  let lastId = 0;
  vi.stubGlobal('document', Object.assign(new EventTarget(), { hidden: true }));
  vi.stubGlobal('requestAnimationFrame', (callback) => (natives.set(++lastId, callback), lastId));
  vi.stubGlobal('cancelAnimationFrame', (id) => natives.delete(id));
});

test('a hidden page gets 60 frames a second, and nothing is pending afterwards', () => {
  let frames = 0;
  const draw = () => ++frames < 600 && requestAnimationFrame(draw);
  requestAnimationFrame(draw);
  clock.runAll();
  expect([frames, Math.round(clock.now())]).toEqual([600, 10_000]);
});

test('a frame has one timestamp; within it a request waits, a cancel works, a throw harms nothing', () => {
  requestAnimationFrame((time) => {
    record('a')(time);
    requestAnimationFrame(record('next'));
    cancelAnimationFrame(cancelled);
    clock.stall(30);
    fail();
  });
  clock.advance(10);
  const cancelled = requestAnimationFrame(record('cancelled'));
  requestAnimationFrame((time) => (record('b')(time), requestAnimationFrame(record('next'))));
  expect(() => clock.runAll()).toThrow('boom');
  expect(log).toEqual(['a@17', 'b@17', 'next@47', 'next@47']);
});

test('a request after an abandoned frame waits for the next one', () => {
  cancelAnimationFrame(requestAnimationFrame(record('cancelled')));
  clock.advance(105);
  requestAnimationFrame(record('a'));
  clock.runAll();
  expect(log).toEqual(['a@117']);
});

test('no request is lost or doubled when visibility changes', () => {
  requestAnimationFrame(record('a'));
  setHidden(false);
  clock.advance(100);
  paint(1e9);
  requestAnimationFrame(record('b'));
  setHidden(true);
  requestAnimationFrame(() => setHidden(false));
  requestAnimationFrame(record('c'));
  clock.runAll();
  paint(2e9);
  expect(log).toEqual(['a@1000000000', 'b@117', 'c@117']);
});

test('install() leaves frames alone unless asked, and gives them back', () => {
  const globals = () => [globalThis.requestAnimationFrame, globalThis.cancelAnimationFrame];
  const before = globals();
  const older = globalThis.requestAnimationFrame(record('older'));
  const plain = install();
  expect(globals()).toEqual(before);
  const uninstall = install({ animationFrames: true });
  globalThis.cancelAnimationFrame(older);
  globalThis.requestAnimationFrame(record('kept'));
  const id = globalThis.requestAnimationFrame(record('cancelled'));
  uninstall();
  plain();
  globalThis.cancelAnimationFrame(id);
  clock.runAll();
  expect([log, natives.size, globals()]).toEqual([['kept@17'], 0, before]);
});

test('a callback that is no function is refused', () => {
  expect(() => requestAnimationFrame(5)).toThrow('callback must be a function');
});

test('an id cancels its request as a string too', () => {
  cancelAnimationFrame(String(requestAnimationFrame(record('imported'))));
  const uninstall = install({ animationFrames: true });
  const request = () => globalThis.requestAnimationFrame(record('installed'));
  globalThis.cancelAnimationFrame(String(request()));
  globalThis.cancelAnimationFrame(request() + 0.5);
  cancelAnimationFrame(request());
  uninstall();
  clock.runAll();
  expect(log).toEqual([]);
});

test('under install(), counting down from a new id cancels native requests and ours', () => {
  globalThis.requestAnimationFrame(record('native'));
  const uninstall = install({ animationFrames: true });
  globalThis.requestAnimationFrame(record('ours'));
  let id = globalThis.requestAnimationFrame(record('last'));
  expect(id).toBe(3);
  while (id) globalThis.cancelAnimationFrame(id--);
  uninstall();
  clock.runAll();
  expect([log, natives.size]).toEqual([[], 0]);
});

test('a request that joins an overdue frame does not look at the other requests', () => {
  const ids = [requestAnimationFrame(record('first'))];
  clock.stall(20);
  const values = vi.spyOn(Map.prototype, 'values');
  for (let n = 0; n < 100; n++) ids.push(requestAnimationFrame(record('later')));
  const scans = values.mock.calls.length;
  values.mockRestore();
  clock.runAll();
  expect([scans, new Set(log)]).toEqual([0, new Set(['first@20', 'later@20'])]);
});
