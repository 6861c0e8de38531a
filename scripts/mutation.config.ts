// Vitest's settings under Stryker: the tests of the core alone, with no browser.
import { defineConfig } from 'vitest/config';
import config from '../vite.config.js';

export default defineConfig({
  ...config,
  test: {
    include: ['{src,src/timers/**,src/service,src/backends,worker,test/model}/*.test.ts'],
    exclude: ['**/jsdom.test.ts'],
    testTimeout: 20_000,
  },
});
