// Declares the scenarios of the React hooks as tests, on each supported version of React.
import { expect } from '@playwright/test';
import { buildSync } from 'esbuild';
import { resolve } from 'node:path';
import { page, test } from './fixtures.js';

/** The aliases that select each version. */
const VERSIONS = { 18: { react: 'react-18', 'react-dom': 'react-dom-18' }, 19: {} };

/** `pages` maps the names of page modules to their scenarios. `define` sets globals in the bundle. */
export function runOnEachReact(pages, define = {}) {
  const names = Object.keys(pages);
  for (const [version, alias] of Object.entries(VERSIONS)) {
    test.describe(`React ${version}`, () => {
      const outfile = `.cache/react/${names[0]}-${version}.js`;

      // Each scenario cleans up after itself, so one page serves for all of them.
      test.beforeAll(async ({ sharedTab }) => {
        const contents = names
          .map((name, index) => `export * as page${index} from './${page(name)}';`)
          .concat(`export const getVersion = () => version; import { version } from 'react';`)
          .join('\n');
        buildSync({
          stdin: { contents, resolveDir: resolve('.') },
          alias,
          define,
          outfile,
          nodePaths: ['test-hosts/node_modules'],
          bundle: true,
          format: 'esm',
          tsconfigRaw: {},
        });
        await sharedTab.reload();
        expect(await sharedTab.call(outfile, 'getVersion')).toMatch(new RegExp(`^${version}\\.`));
      });

      for (const [index, name] of names.entries()) {
        for (const title of Object.keys(pages[name])) {
          test(title, ({ sharedTab }) =>
            sharedTab.call(outfile, [`page${index}`, 'scenarios', title]),
          );
        }
      }
    });
  }
}
