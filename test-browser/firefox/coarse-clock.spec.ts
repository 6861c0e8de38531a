import { expect } from '@playwright/test';
import { page, test } from '../fixtures.js';

test.use({ preferences: { 'privacy.resistFingerprinting': true } });

test('on a clock that steps by 16.67 ms, intervals keep their ticks, and a stall is still one', async ({
  tab,
}) => {
  const { step, native, plain, handle, early, afterStall } = await tab.call(
    page('lifecycle'),
    'tickOnCoarseClock',
  );
  expect(step).toBeGreaterThan(16);
  expect(Math.min(plain, handle) / native).toBeGreaterThan(0.8);
  expect([early, afterStall]).toEqual([0, 1]);
});
