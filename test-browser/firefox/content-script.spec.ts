import { expect, test } from '@playwright/test';
import { bundle } from '../../scripts/browsers/bundle.js';
import { openTab } from '../../scripts/browsers/tab.js';
import { page } from '../fixtures.js';
import { requireFromHosts } from '../../test/fixtures/hosts.js';

const { zipSync } = requireFromHosts('fflate');
const ID = 'test@example.invalid';
const MANIFEST = {
  manifest_version: 2,
  name: 'test',
  version: '1',
  browser_specific_settings: { gecko: { id: ID } },
  content_scripts: [{ matches: ['http://127.0.0.1/*'], js: ['script.js'], run_at: 'document_end' }],
};

test('in a content script, any name of the global clears a timer, and the page hears nothing', async () => {
  const xpi = zipSync({
    'manifest.json': Buffer.from(JSON.stringify(MANIFEST)),
    'script.js': Buffer.from(bundle(page('content-script')).code),
  });
  const tab = await openTab('firefox', {
    extensions: { [ID]: xpi },
    preferences: { 'xpinstall.signatures.required': false, 'extensions.autoDisableScopes': 0 },
  });
  try {
    // The extension can load after the first page has.
    while (!(await tab.call(page('globals'), 'hasContentScript'))) await tab.reload();
    expect(await tab.call(page('globals'), 'runContentScript')).toEqual([
      { isWindowGlobal: false, native: 0, installed: 0, isRestored: true },
      [],
    ]);
  } finally {
    await tab.close();
  }
});
