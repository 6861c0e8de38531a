import { expect } from '@playwright/test';
import { page, test } from '../fixtures.js';

test.use({ preferences: { 'dom.workers.throttling.enabled': true } });

test('a throttled worker changes its wake source, and changes back', async ({ tab }) => {
  const { plainShare, near, distant, medianLateness, visibleAgain } = await tab.call(
    page('lifecycle'),
    'throttleWorker',
  );
  expect(plainShare, "a plain worker's ticks").toBeLessThan(0.1);
  expect(near.result, 'our ticks').toBeGreaterThan(0.8);
  expect(near.share, 'time spent blocked').toBeGreaterThan(0.4);
  expect(near.rate, 'slices a second').toBeLessThan(1500);
  expect(medianLateness, 'lateness of a new timer').toBeLessThan(25);
  expect(distant.rate, 'slices with a distant deadline').toBe(0);
  expect(visibleAgain.share, 'time spent blocked').toBeLessThan(0.2);
});
