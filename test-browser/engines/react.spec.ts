// Runs the scenarios of the React hooks on each supported version of React.
import { expect } from '@playwright/test';
import { buildSync } from 'esbuild';
import { resolve } from 'node:path';
import { page, test } from '../fixtures.js';

/** The aliases that select each version. */
const VERSIONS = { 18: { react: 'react-18', 'react-dom': 'react-dom-18' }, 19: {} };
const PAGES = ['react-timers', 'react-countdown', 'react-idle', 'react-scripts'];

const titles = await Promise.all(
  PAGES.map(async (name) => Object.keys((await import(`../pages/${name}.js`)).scenarios)),
);

for (const [version, alias] of Object.entries(VERSIONS)) {
  test.describe(`React ${version}`, () => {
    const outfile = `.cache/react/${version}.js`;

    // Each scenario cleans up after itself, so one page serves for all of them.
    test.beforeAll(async ({ sharedTab }) => {
      const contents = PAGES.map(
        (name, index) => `export * as page${index} from './${page(name)}';`,
      )
        .concat(`export const getVersion = () => version; import { version } from 'react';`)
        .join('\n');
      const stdin = { contents, resolveDir: resolve('.') };
      buildSync({
        stdin,
        alias,
        outfile,
        nodePaths: ['test-hosts/node_modules'],
        bundle: true,
        format: 'esm',
        tsconfigRaw: {},
      });
      await sharedTab.reload();
      expect(await sharedTab.call(outfile, 'getVersion')).toMatch(new RegExp(`^${version}\\.`));
    });

    for (const [index, ofPage] of titles.entries()) {
      for (const title of ofPage) {
        test(title, ({ sharedTab }) =>
          sharedTab.call(outfile, [`page${index}`, 'scenarios', title]),
        );
      }
    }
  });
}
