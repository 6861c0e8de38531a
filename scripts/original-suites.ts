import { build, type Plugin } from 'esbuild';
import { resolve } from 'node:path';

/** The one test that checks the wording of an error. */
const WORDING = 'should only allow instances of StatefulDynterval';

export interface Suite {
  entry: string;
  file: string;
  runner: 'tape' | 'mocha';
  /** How many of its tests or assertions pass. */
  count: number;
}

/** The test suites that the originals publish. */
export const SUITES: Suite[] = [
  { entry: 'retimer', file: 'retimer/test.js', runner: 'tape', count: 9 },
  { entry: 'guard-timeout', file: 'guard-timeout/test/index.js', runner: 'tape', count: 17 },
  { entry: 'dynamic-interval', file: 'dynamic-interval/test/index.js', runner: 'tape', count: 21 },
  {
    entry: 'stateful-dynamic-interval',
    file: 'stateful-dynamic-interval/test/stateful-dynterval-spec.js',
    runner: 'mocha',
    count: 17,
  },
  {
    entry: 'jasonpollman-dynamic-interval',
    file: '@jasonpollman/dynamic-interval/test/index.test.js',
    runner: 'mocha',
    count: 7,
  },
  { entry: 'dynamic-timer', file: 'dynamic-timer/test/options.js', runner: 'mocha', count: 26 },
  { entry: 'dynamic-timer', file: 'dynamic-timer/test/events.js', runner: 'mocha', count: 4 },
];

/** Blocks the process, on whichever clock it runs. */
const LAG = `module.exports = (ms) => setTimeout.clock
  ? setTimeout.clock.jump(ms)
  : Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms)`;

/** Bundles a suite to test our entry or the original. Gives the command, which prints TAP. */
export async function commandFor(
  { entry, file, runner }: Suite,
  subject: 'ours' | 'original',
  flags = '',
): Promise<string> {
  const outfile = `test-hosts/.cache/original-suites/${subject}-${file.replaceAll('/', '-')}.cjs`;
  const redirect: Plugin = {
    name: 'redirect',
    setup(bundler) {
      const original = file.replace(/\/test\b.*/, '');
      const path = subject === 'ours' ? resolve(`dist/compat/${entry}.cjs`) : original;
      bundler.onResolve({ filter: /^\./ }, ({ kind }) =>
        kind === 'entry-point' ? undefined : { path, external: true },
      );
      bundler.onResolve({ filter: /^atomic-sleep$/ }, () => ({ path: 'lag', namespace: 'lag' }));
      bundler.onLoad({ filter: /./, namespace: 'lag' }, () => ({ contents: LAG }));
    },
  };
  await build({
    entryPoints: [`./test-hosts/node_modules/${file}`],
    outfile,
    bundle: true,
    platform: 'node',
    packages: 'external',
    plugins: [redirect],
  });
  return runner === 'tape'
    ? `node ${flags} ${outfile}`
    : `test-hosts/node_modules/.bin/mocha ${flags} --exit --timeout 30000 --reporter tap --invert --fgrep "${WORDING}" ${outfile}`;
}
