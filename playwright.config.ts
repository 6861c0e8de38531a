import { defineConfig } from '@playwright/test';
import { availableEngines, findBrowser } from './scripts/browsers/find.js';

// Each of the runner's workers reads this file again.
const engines = availableEngines({ quietly: 'TEST_WORKER_INDEX' in process.env });

/** The tests that install and build, and measure no time. `test:e2e` runs two of these files at once. */
const UNTIMED = 'package/{distribution,entries,install,pnpm}.spec.ts';

export default defineConfig({
  testDir: 'test-browser',
  outputDir: '.cache/test-results',
  // Without the root's path mapping, `wakeful-timers` is the built package.
  tsconfig: 'test-browser/tsconfig.json',
  // These tests are about real time, so they do not share the processor with each other.
  workers: 1,
  retries: 0,
  timeout: 120_000,
  forbidOnly: !!process.env.CI,
  reporter: 'list',
  use: { launchOptions: { executablePath: findBrowser('chromium') } },
  projects: [
    ...engines.map((name) => ({ name, testMatch: ['engines/*.spec.ts', `${name}/*.spec.ts`] })),
    { name: 'package', testMatch: 'package/*.spec.ts', testIgnore: UNTIMED, timeout: 600_000 },
    { name: 'untimed', testMatch: UNTIMED, timeout: 600_000 },
  ],
});
