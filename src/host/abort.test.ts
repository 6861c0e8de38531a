import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { uncaught, useVirtualClock } from '../../test/fixtures/clock.js';
import { interval, sleep, timeout } from '../index.js';
import { listenForAbort } from './abort.js';

useVirtualClock();

test('all that waits on one signal has one event listener, which goes with the last of them', async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const handles = [timeout(() => {}, 10, { signal }), interval(() => {}, 10, { signal })];
  const slept = sleep(10, { signal }).catch((reason) => reason);
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  controller.abort('stop');
  expect([...handles.map(({ state }) => state), await slept]).toEqual([
    'cleared',
    'cleared',
    'stop',
  ]);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('a listener that throws does not stop the others', () => {
  const controller = new AbortController();
  listenForAbort(controller.signal, () => expect.unreachable('boom'));
  const handle = timeout(() => {}, 10, { signal: controller.signal });
  controller.abort();
  expect([handle.state, String(uncaught)]).toEqual(['cleared', expect.stringContaining('boom')]);
});
