// @vitest-environment jsdom
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { idleTimeout, sharedInterval, sharedTimeout } from '../../shared.js';

let warn;
beforeEach(() => {
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  vi.useFakeTimers();
});
afterEach(() => {
  vi.useRealTimers().unstubAllGlobals().restoreAllMocks();
});

test('in jsdom, two joins of an interval share its runs, quietly', async () => {
  const log = [];
  let runs = 0;
  for (const join of ['a', 'b']) {
    const onResult = (run) => log.push(join + run);
    sharedInterval('inbox', () => ++runs, 1000, { onResult, onError: (error) => log.push(error) });
  }
  await vi.advanceTimersByTimeAsync(2500);
  expect([log.sort(), warn.mock.calls]).toEqual([['a1', 'a2', 'b1', 'b2'], []]);
});

test('when the join that keeps time is cleared, another takes over on time', async () => {
  const start = Date.now();
  const runs = [];
  const handles = [1, 2, 3].map(() =>
    sharedInterval('inbox', () => void runs.push(Date.now() - start), 1000),
  );
  await vi.advanceTimersByTimeAsync(3000);
  handles[0].clear();
  await vi.advanceTimersByTimeAsync(2000);
  expect(runs).toEqual([1000, 2000, 3000, 4000, 5000]);
});

test('two joins of a timeout have one deadline', async () => {
  const fired = vi.fn();
  const [first] = [1, 2].map(() => sharedTimeout('cart', fired, 10_000));
  await vi.advanceTimersByTimeAsync(5000);
  first.reschedule();
  await vi.advanceTimersByTimeAsync(9999);
  expect(fired).toHaveBeenCalledTimes(0);
  await vi.advanceTimersByTimeAsync(1);
  expect([fired.mock.calls.length, warn.mock.calls]).toEqual([2, []]);
});

test.each([1, 2])(
  'an idle timeout that test %d leaves expired does not reach the next',
  async () => {
    const handles = [1, 2].map(() => idleTimeout('session', 60_000));
    await vi.advanceTimersByTimeAsync(59_999);
    expect(handles.map(({ state }) => state)).toEqual(['active', 'active']);
    await handles[0].expire();
    await vi.advanceTimersByTimeAsync(0);
    expect([...handles.map(({ state }) => state), ...warn.mock.calls]).toEqual([
      'expired',
      'expired',
    ]);
  },
);

test('on one clock, a record lasts until its last handle is cleared', async () => {
  sharedInterval('session', () => 'unrelated', 1000);
  const first = idleTimeout('session', 60_000);
  await first.expire();
  const second = idleTimeout('session', 60_000);
  await vi.advanceTimersByTimeAsync(0);
  first.clear();
  second.clear();
  await vi.advanceTimersByTimeAsync(0);
  const third = idleTimeout('session', 60_000);
  await vi.advanceTimersByTimeAsync(0);
  expect([second.state, third.state]).toEqual(['expired', 'active']);
});

test('a run that is in progress when the last handle is cleared reaches no later one', async () => {
  const slow = () => new Promise((resolve) => setTimeout(resolve, 600, 'earlier'));
  const first = sharedInterval('inbox', slow, 30_000, { immediate: true });
  await vi.advanceTimersByTimeAsync(400);
  first.clear();
  const onResult = vi.fn();
  sharedInterval('inbox', () => 'own', 30_000, { immediate: true, onResult });
  await vi.advanceTimersByTimeAsync(1000);
  expect(onResult.mock.calls).toEqual([['own']]);
});

test('restart() brings an idle timeout of an earlier test to this one', async () => {
  const idle = idleTimeout('session', 60_000);
  await vi.advanceTimersByTimeAsync(90_000);
  vi.useRealTimers().useFakeTimers();
  await idle.restart();
  await vi.advanceTimersByTimeAsync(59_999);
  expect(idle.state).toBe('active');
  await vi.advanceTimersByTimeAsync(1);
  expect(idle.state).toBe('expired');
});

test('a page that has workers but no storage still reports that', async () => {
  vi.stubGlobal('Worker', class {});
  const idle = idleTimeout('session', 60_000);
  await vi.advanceTimersByTimeAsync(0);
  idle.clear();
  expect(String(warn.mock.calls)).toContain('cannot be shared');
});
