import { playwright } from '@vitest/browser-playwright';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import type { TestCase } from 'vitest/node';
import { findBrowser } from './scripts/browsers/find.js';
import { WORKER_SOURCE_ID, workerSourceModule } from './scripts/worker-source.js';

const source = fileURLToPath(new URL('src', import.meta.url));
const hosts = fileURLToPath(new URL('test-hosts/package.json', import.meta.url));

function nameIfSkippedForHistory(test: TestCase): void {
  if (test.result().state === 'skipped' && test.fullName.includes('(needs git history)'))
    console.log(`Skipped, because it needs a full git clone: ${test.fullName}`);
}

// Serves the demo and runs Vitest, both on the source. tsup builds the package.
export default defineConfig({
  plugins: [
    {
      name: 'inline-worker',
      resolveId: (id) => (id === WORKER_SOURCE_ID ? `\0${id}` : undefined),
      load: (id) => (id === `\0${WORKER_SOURCE_ID}` ? workerSourceModule() : undefined),
    },
    {
      // Vite asks this plugin only about the packages that it has not found.
      name: 'libraries-of-test-hosts',
      resolveId(id, importer) {
        return importer?.endsWith('.test.ts') ? this.resolve(id, hosts) : undefined;
      },
    },
  ],
  resolve: {
    alias: [
      { find: /^wakeful-timers$/, replacement: `${source}/index.ts` },
      { find: /^wakeful-timers\/(.*)$/, replacement: `${source}/$1.ts` },
    ],
  },
  server: { host: '127.0.0.1' },
  test: {
    testTimeout: 60_000,
    reporters: ['default', { onTestCaseResult: nameIfSkippedForHistory }],
    onConsoleLog: (log) => !log.includes('expected by the test'),
    projects: [
      { extends: true, test: { name: 'unit', include: ['{src,worker,test/model}/**/*.test.ts'] } },
      {
        extends: true,
        test: {
          name: 'comparisons',
          include: ['test/comparisons/*.test.ts'],
          globalSetup: 'test/comparisons/run.ts',
          fileParallelism: false,
        },
      },
      {
        extends: true,
        optimizeDeps: { include: ['chai', 'comlink', 'eventemitter3'] },
        test: {
          name: 'browser',
          include: ['test-browser/*.test.ts'],
          fileParallelism: false,
          browser: {
            enabled: true,
            headless: true,
            screenshotFailures: false,
            api: { host: '127.0.0.1' },
            provider: playwright({ launchOptions: { executablePath: findBrowser('chromium') } }),
            instances: [{ browser: 'chromium' }],
          },
        },
      },
    ],
  },
});
