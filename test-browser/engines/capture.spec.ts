import { expect } from '@playwright/test';
import { page, test } from '../fixtures.js';

test.use({ hidden: true });

test('a canvas that is drawn in a hidden tab gives frames at the far end of its stream', async ({
  tab,
}) => {
  const { native, ours } = await tab.call(page('frames'), 'captureHidden');
  expect(ours.drawn).toBeGreaterThan(120);
  expect(native.captured).toBeLessThan(10);
  expect(ours.captured).toBeGreaterThan(90);
});

test('WebGL that is copied to a 2D canvas in a hidden tab reaches the far end of its stream', async ({
  tab,
}, { project }) => {
  const pictures = await tab.call(page('frames'), 'captureWebGl');
  // Only WebKit needs the copy. The other engines may have no WebGL on a machine without a GPU.
  if (project.name === 'webkit' || pictures !== undefined) expect(pictures).toBeGreaterThan(20);
});
