import { expect } from '@playwright/test';
import { page, test } from '../fixtures.js';

test.use({ hidden: true });

// In hidden WebKit a WebGL canvas does not feed its own stream. This is the remedy that the docs give.
test('WebGL that is copied to a 2D canvas in a hidden tab reaches the far end of its stream', async ({
  tab,
}) => {
  expect(await tab.call(page('frames'), 'captureWebGl')).toBeGreaterThan(20);
});
