import { expect } from '@playwright/test';
import { page, test } from '../fixtures.js';

test.use({ hidden: true });

test('a canvas that is drawn in a hidden tab gives frames at the far end of its stream', async ({
  tab,
}) => {
  const { native, ours } = await tab.call(page('frames'), 'captureHidden');
  expect(ours.drawn).toBeGreaterThan(60);
  expect(native.captured).toBeLessThan(10);
  expect(ours.captured).toBeGreaterThan(40);
});
