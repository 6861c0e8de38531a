import { getEventListeners } from 'node:events';
import { describe, expect, test } from 'vitest';
import { clock, fail, log, note, useVirtualClock } from '../../../test/fixtures/clock.js';
import { aligned, backoff, countdown, interval, sleep } from '../../index.js';

useVirtualClock();

const idle = () => {};

async function loopOver(handle, body) {
  for await (const tick of handle) await body(tick);
  log.push('ended');
}

describe('subscribers', () => {
  test.each([
    ['an interval', (options) => interval(idle, 1000, options)],
    ['a countdown', (options) => countdown(idle, { duration: 5000 }, options)],
  ])('of %s have their rejections passed to onError', async (_, create) => {
    const handle = create({ onError: (error) => note(error.message)() });
    handle.subscribe(async () => fail());
    await clock.advanceAsync(1000);
    expect([log, handle.state]).toEqual([['boom@0', 'boom@1000'], 'running']);
  });

  test.each([
    ['a period', 100, 'rate'],
    ['a period in delay mode', 100, 'delay'],
    ['a function', () => 100, 'rate'],
    ['dates', aligned(100), 'rate'],
  ])('see the time to the next tick of %s', (_, schedule, mode) => {
    const handle = interval(idle, schedule, { mode });
    handle.subscribe(({ count }) => log.push(`${count}: ${handle.remaining}`));
    clock.advance(100);
    expect(log).toEqual(['0: 100', '1: 100']);
  });

  test('see the last tick before the interval finishes', () => {
    interval(idle, [10]).subscribe(({ state, count }) => log.push(`${state} ${count}`));
    clock.runAll();
    expect(log).toEqual(['running 0', 'running 1', 'finished 1']);
  });

  test('are not called once an earlier subscriber has unsubscribed them', () => {
    const handle = interval(idle, 10);
    handle.subscribe(({ count }) => count && unsubscribe());
    const unsubscribe = handle.subscribe(({ count }) => log.push(count));
    clock.advance(10);
    expect(log).toEqual([0]);
  });

  test('add no immediate tick by calling reset() when they are told about a tick', () => {
    const handle = interval(note('tick'), 100, { immediate: true });
    handle.subscribe(({ count }) => count && handle.reset());
    clock.advance(100);
    expect(log).toEqual(['tick@0', 'tick@100']);
  });
});

describe('the body of a for await loop', () => {
  test('is waited for in delay mode', async () => {
    const delays = backoff.exponential({ unit: 100, maxAttempts: 3 });
    loopOver(interval(idle, delays, { mode: 'delay' }), () => (note('try')(), sleep(5000)));
    await clock.runAllAsync();
    expect(log).toEqual(['try@100', 'try@5300', 'try@10700', 'ended']);
  });

  test('is waited for by a restart, and no longer once it has thrown', async () => {
    const handle = interval(note('tick'), 10, { mode: 'delay' });
    loopOver(handle, () => sleep(50).then(() => fail())).catch(() => handle.start());
    await clock.advanceAsync(70);
    expect(log).toEqual(['tick@10', 'tick@70']);
  });

  test('adds no immediate tick by calling reset()', async () => {
    const handle = interval(note('tick'), 100, { immediate: true });
    loopOver(handle, () => handle.reset());
    await clock.advanceAsync(100);
    expect(log).toEqual(['tick@0', 'tick@100']);
  });

  test.each([
    ['in the callback', (end) => end()],
    ['in a microtask', (end) => queueMicrotask(end)],
  ])('does not start after clear() %s', async (_, when) => {
    const handle = interval(() => when(() => (handle.clear(), log.push('cleared'))), 10);
    loopOver(handle, () => log.push('body'));
    await clock.advanceAsync(10);
    expect(log.slice(log.indexOf('cleared'))).toEqual(['cleared', 'ended']);
  });

  test("does not start after another loop's body has cleared the interval", async () => {
    const handle = interval(idle, 10);
    loopOver(handle, () => handle.clear());
    loopOver(handle, note('second'));
    await clock.advanceAsync(10);
    expect(log).toEqual(['ended', 'ended']);
  });

  test.each([
    ['running', 10],
    ['finished', [10, 10]],
  ])('does not start for a waiting tick after a %s interval was aborted', async (_, schedule) => {
    const controller = new AbortController();
    const handle = interval(idle, schedule, { signal: controller.signal });
    loopOver(handle, () => (note('body')(), sleep(100)));
    await clock.advanceAsync(50);
    controller.abort();
    await clock.runAllAsync();
    expect(log).toEqual(['body@10', 'ended']);
  });

  test('leaves no listener on the signal after a break', async () => {
    const { signal } = new AbortController();
    await interval(idle, 10, { signal })[Symbol.asyncIterator]().return();
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });
});

test('calls of next() that are made ahead do not block delay mode, and each gets a result', async () => {
  const ticks = interval(idle, [10, 10], { mode: 'delay' })[Symbol.asyncIterator]();
  const results = Promise.all([ticks.next(), ticks.next(), ticks.next(), ticks.next()]);
  await clock.runAllAsync();
  expect((await results).map(({ done, value }) => done || value.count)).toEqual([1, 2, true, true]);
});

test('leaving a loop that has ended does not stop the restarted interval', async () => {
  const handle = interval(idle, 10);
  const ticks = handle[Symbol.asyncIterator]();
  handle.stop();
  handle.start();
  expect([await ticks.return(), handle.state]).toEqual([{ done: true }, 'running']);
});
