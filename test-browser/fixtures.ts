import { test as base } from '@playwright/test';
import { text } from '../scripts/browsers/server.js';
import { openTab } from '../scripts/browsers/tab.js';

const routes = {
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
      const tab = await openTab(project.name, { hidden, preferences, routes });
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

/** Declares a test for each scenario of a page module. */
export function runScenarios(name, scenarios) {
  test.describe(name, () => {
    for (const title of Object.keys(scenarios))
      test(title, ({ tab }) => tab.call(page(name), ['scenarios', title]));
  });
}
