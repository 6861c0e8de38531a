import { expect, test, vi } from 'vitest';
import { clock, fail, log, note, uncaught, useVirtualClock } from '../../../test/fixtures/clock.js';
import { batch, sleep } from '../../index.js';

useVirtualClock();

const work = (ms, index) => (note(index)(), sleep(ms));

test.each([
  [{}, '0@0 1@0 2@0 3@0 done@30'],
  [{ slab: 2 }, '0@0 1@0 2@30 3@30 done@40'],
  [{ slab: 2, pause: 5 }, '0@0 1@0 2@35 3@35 done@45'],
  [{ concurrency: 2 }, '0@0 1@0 2@10 3@20 done@30'],
  [{ concurrency: 3, pause: 100 }, '0@0 1@0 2@0 3@110 done@120'],
])('batch(%j) starts items at %s', async (options, expected) => {
  batch([30, 10, 10, 10], work, options).then(note('done'));
  await clock.runAllAsync();
  expect(log.join(' ')).toBe(expected);
});

test('results and errors come in the order of the items, progress in the order of settling', async () => {
  const onProgress = ({ index, result, done, total }) =>
    log.push(`${index} ${result.status} ${done}/${total}`);
  const results = batch(
    new Set([20, 0, 10]),
    (ms) => (ms ? sleep(ms).then(() => ms) : fail('no')),
    { onProgress },
  );
  await clock.runAllAsync();
  expect((await results).map((result) => result.value ?? result.reason)).toEqual([20, 'no', 10]);
  expect(log).toEqual(['1 rejected 1/3', '2 fulfilled 2/3', '0 fulfilled 3/3']);
  expect(await batch([], work)).toEqual([]);
});

test('an abort rejects at once, starts nothing more and ends the pause', async () => {
  const controller = new AbortController();
  const results = batch([5, 5], work, { slab: 1, pause: 100, signal: controller.signal });
  await clock.advanceAsync(10);
  controller.abort('why');
  await expect(results).rejects.toBe('why');
  await clock.runAllAsync();
  expect([log, clock.now()]).toEqual([['0@0'], 10]);
});

test('bad arguments throw at the call', () => {
  expect(() => batch(5, work)).toThrow('items must be iterable');
  expect(() => batch([], 5)).toThrow('work must be a function');
  expect(() => batch([], work, { slab: 1, concurrency: 1 })).toThrow('cannot be combined');
});

test('with a signal that has aborted, no item is read', async () => {
  const items = { [Symbol.iterator]: () => fail() };
  await expect(batch(items, work, { signal: AbortSignal.abort('why') })).rejects.toBe('why');
  expect(() => batch(items, work)).toThrow('boom');
});

test('an endless iterable is closed and refused before any work', async () => {
  function* pages() {
    try {
      for (let page = 0; ; page++) yield page;
    } finally {
      log.push('closed');
    }
  }
  await expect(batch(pages(), work)).rejects.toThrow(
    new RangeError(
      'items may be endless. It has no length or size, and gave batch() more than 2000000 items.',
    ),
  );
  expect(log).toEqual(['closed']);
});

test('many lanes with pauses raise no listener warning', async () => {
  const warn = vi.spyOn(process, 'emitWarning');
  const results = batch(Array(100).keys(), () => {}, { concurrency: 40, pause: 10 });
  await clock.runAllAsync();
  expect([(await results).length, warn.mock.calls]).toEqual([100, []]);
  warn.mockRestore();
});

test('what onProgress throws is uncaught, and the batch goes on', async () => {
  expect(await batch([1, 2], (item) => item, { onProgress: () => fail() })).toHaveLength(2);
  expect(uncaught).toHaveLength(2);
});
