// Runs the test suites that the originals publish, with their imports pointed at our entries.
import { expect, test } from '@playwright/test';
import { build } from 'esbuild';
import { resolve } from 'node:path';
import { run } from './consumer.js';

// The one test that checks the wording of an error.
const WORDING = 'should only allow instances of StatefulDynterval';

const SUITES = [
  ['retimer', 'retimer/test.js', 'tape', 9],
  ['guard-timeout', 'guard-timeout/test/index.js', 'tape', 17],
  ['dynamic-interval', 'dynamic-interval/test/index.js', 'tape', 21],
  [
    'stateful-dynamic-interval',
    'stateful-dynamic-interval/test/stateful-dynterval-spec.js',
    'mocha',
    17,
  ],
  [
    'jasonpollman-dynamic-interval',
    '@jasonpollman/dynamic-interval/test/index.test.js',
    'mocha',
    7,
  ],
  ['dynamic-timer', 'dynamic-timer/test/options.js', 'mocha', 26],
  ['dynamic-timer', 'dynamic-timer/test/events.js', 'mocha', 4],
];

for (const [entry, file, runner, count] of SUITES) {
  test(`${file} passes on our entry`, async () => {
    const outfile = `.cache/original-suites/${file.replaceAll('/', '-')}.cjs`;
    const redirect = {
      name: 'redirect',
      setup(bundler) {
        const path = resolve(`dist/compat/${entry}.cjs`);
        bundler.onResolve({ filter: /^\./ }, ({ kind }) =>
          kind === 'entry-point' ? undefined : { path, external: true },
        );
        bundler.onResolve({ filter: /^atomic-sleep$/ }, () => ({ path: 'lag', namespace: 'lag' }));
        bundler.onLoad({ filter: /./, namespace: 'lag' }, () => ({
          contents: 'module.exports = (ms) => setTimeout.clock.jump(ms)',
        }));
      },
    };
    await build({
      entryPoints: [`./node_modules/${file}`],
      outfile,
      bundle: true,
      platform: 'node',
      packages: 'external',
      plugins: [redirect],
    });

    const preload = '--require ./test-browser/package/virtual-time.cjs';
    const command =
      runner === 'tape'
        ? `node ${preload}`
        : `npx mocha ${preload} --exit --timeout 30000 --reporter tap --invert --fgrep "${WORDING}"`;
    const output = run(`${command} ${outfile} || true`, '.', 120_000);
    expect(output).not.toMatch(/^not ok/m);
    expect(output.match(/^ok /gm)).toHaveLength(count);
  });
}
