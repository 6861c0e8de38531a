import { test as base } from '@playwright/test';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { runInThisContext } from 'node:vm';
import { click, press } from '../scripts/browsers/input.js';
import { text } from '../scripts/browsers/server.js';
import { openTab } from '../scripts/browsers/tab.js';
import { buildReleased } from '../scripts/released.js';

export const routes = {
  '/away': text(
    '.html',
    `<script>
 setTimeout(() => new BroadcastChannel('wakeful-timers:interval:cache').postMessage(0), 500);
 // Brings on a garbage collection, which must run no code in the cached page.
 setTimeout(() => { for (let n = 0; n < 16; n++) new ArrayBuffer(2 ** 26); }, 200);
 setTimeout(() => history.back(), 1000);
</script>`,
  ),
  '/wipe': (_, response) => response.setHeader('clear-site-data', '"storage"').end(),
  // A logout page, which goes back only if the database answers.
  '/wiped': (_, response) =>
    response.writeHead(200, { 'content-type': 'text/html', 'clear-site-data': '"storage"' })
      .end(`<script>
 setTimeout(() => {
   indexedDB.open('wakeful-timers').onsuccess = ({ target }) => (target.result.close(), history.back());
 }, 300);
</script>`),
  '/no-content': (_, response) => response.writeHead(204).end(),
  '/slow': (_, response) => setTimeout(() => response.end(), 300),
  '/bad/page.js': text('.html', '<!doctype html><title>Not a script</title>'),
  '/bad/empty.js': text('.js', ''),
  '/bad/other-version.js': text(
    '.js',
    `onmessage = ({ data }) => postMessage({ id: data.id, type: 'RAW', value: [0, 0] })`,
  ),
};

/** The path by which a tab is told to load a module of the pages folder. */
export const page = (name) => `test-browser/pages/${name}.ts`;

/** Gives `tab`, a fresh page in the project's engine. Its browser is shared between tests. */
export const test = base.extend({
  hidden: [false, { option: true, scope: 'worker' }],
  preferences: [undefined, { option: true, scope: 'worker' }],
  sharedTab: [
    async ({ hidden, preferences }, use, { project }) => {
      const input = {
        '/click': (_, response) => click(tab.browser).finally(() => response.end()),
        '/press': (_, response, url) =>
          press(tab.browser, url.search.slice(1)).finally(() => response.end()),
      };
      const options = { hidden, preferences, routes: { ...routes, ...input } };
      const tab = await openTab(project.name, options);
      await use(tab);
      await tab.close();
    },
    { scope: 'worker', timeout: 120_000 },
  ],
  async tab({ sharedTab }, use) {
    await sharedTab.reload();
    await use(sharedTab);
  },
});

/** Call this first in a test that loads an earlier release. Without git's history, it skips the test. */
export function needsReleases() {
  if (buildReleased()) return;
  console.log(`Skipped, because it needs a full git clone: ${base.info().title}`);
  base.skip();
}

/** Declares a test for each scenario of a page module, at the scenario's own file and line. */
export function runScenarios(name, scenarios) {
  const lines = readFileSync(page(name), 'utf8').split('\n');
  const lineOf = (words) => lines.findIndex((line) => line.includes(words));
  // Playwright takes a test's place from its caller. The extra dot keeps its source map out of it.
  const filename = `${resolve('test-browser/pages')}/./${name}.ts`;
  for (const title of Object.keys(scenarios)) {
    const lineOffset = Math.max(lineOf(title), lineOf('export const scenarios'));
    const declare = runInThisContext('(test, ...args) => test(...args)', { filename, lineOffset });
    declare(test, `${name}: ${title}`, ({ tab }) => {
      if (scenarios[title].needsReleases) needsReleases();
      return tab.call(page(name), ['scenarios', title]);
    });
  }
}
