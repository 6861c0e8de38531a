// Mounts, unmounts, server-renders and hydrates the components of docs/frameworks.md.
import { expect, test } from '@playwright/test';
import { build } from 'esbuild';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve, text } from '../../scripts/browsers/server.js';
import { installInHosts } from '../../scripts/install-in-hosts.js';
import { writeSamples } from '../../scripts/samples.js';
import { collectComplaints } from '../complaints.js';
import { run } from './consumer.js';
import { requireFromHosts } from '../../test/fixtures/hosts.js';

/** Each has `Auction` and `props` at hand. The client's sets `unmount`, and hydrates if there is markup; the server's sets `html`. */
const FRAMEWORKS = {
  React: {
    client: `import { createElement, StrictMode } from 'react'; import { createRoot, hydrateRoot } from 'react-dom/client';
      const app = createElement(StrictMode, {}, createElement(Auction, props));
      const root = target.firstChild ? hydrateRoot(target, app) : createRoot(target);
      if (!target.firstChild) root.render(app);
      globalThis.unmount = () => root.unmount();`,
    server: `import { createElement } from 'react'; import { renderToString } from 'react-dom/server';
      const html = renderToString(createElement(Auction, props));`,
  },
  Vue: {
    compile(source) {
      const { compileScript, parse } = requireFromHosts('vue/compiler-sfc');
      return compileScript(parse(source).descriptor, { id: 'auction', inlineTemplate: true })
        .content;
    },
    client: `import { createApp, createSSRApp } from 'vue';
      const app = (target.firstChild ? createSSRApp : createApp)(Auction, props);
      app.mount(target);
      globalThis.unmount = () => app.unmount();`,
    server: `import { createSSRApp } from 'vue'; import { renderToString } from 'vue/server-renderer';
      const html = renderToString(createSSRApp(Auction, props));`,
  },
  Svelte: {
    compile: (source, generate) =>
      requireFromHosts('svelte/compiler').compile(source, { generate }).js.code,
    client: `import { hydrate, mount, unmount } from 'svelte';
      const app = (target.firstChild ? hydrate : mount)(Auction, { target, props });
      globalThis.unmount = () => unmount(app);`,
    server: `import { render } from 'svelte/server'; const html = render(Auction, { props }).body;`,
  },
};

const sampleUnder = (title) =>
  writeSamples().find(({ page, heading }) => page === 'docs/frameworks.md' && heading === title)
    .file;

async function bundleFor(name, side, ending, endsAt = 'Date.now() + 60_000') {
  const file = sampleUnder(name);
  const outfile = `.cache/frameworks/${name}-${side}.cjs`;
  const compile = ({ path }) => ({
    contents: FRAMEWORKS[name].compile(readFileSync(path, 'utf8'), side),
  });
  await build({
    stdin: {
      contents: `import Auction from ${JSON.stringify(resolve(file))}; import * as timers from 'wakeful-timers';
        const props = { endsAt: ${endsAt} }, target = globalThis.document?.body.firstChild;
        ${FRAMEWORKS[name][side]}; ${ending}`,
      resolveDir: 'test-hosts',
    },
    bundle: true,
    jsx: 'automatic',
    logLevel: 'error',
    platform: side === 'server' ? 'node' : 'browser',
    outfile,
    plugins: [{ name, setup: (bundler) => bundler.onLoad({ filter: /\.(vue|svelte)$/ }, compile) }],
  });
  return outfile;
}

test.beforeAll(installInHosts);

for (const name of Object.keys(FRAMEWORKS)) {
  test(`${name}: a server renders a placeholder and sets no timer, and a late hydration shows 0`, async ({
    page,
  }) => {
    const endsAt = Date.now() + 3_600_000;
    const ending = `Promise.resolve(html).then((text) => console.log(JSON.stringify([text, timers.status().backend])))`;
    const [html, backend] = JSON.parse(
      run(`node ${await bundleFor(name, 'server', ending, endsAt)}`, '.', 30_000),
    );
    expect([html, backend]).toEqual([expect.stringContaining('… s left, bid 0'), 'idle']);

    const server = await serve('.', {
      '/': text('.html', `<body><div>${html}</div><script src="/app.js"></script>`),
      '/app.js': text('.js', readFileSync(await bundleFor(name, 'client', '', endsAt))),
      // A new bid would rewrite the text, and so hide a time that hydration had left stale.
      '/api/bid': text('.txt', '0'),
    });
    const complaints = collectComplaints(page);
    await page.addInitScript(`Date.now = () => ${endsAt + 1000}`);
    await page.goto(server.origin);
    await expect(page.locator('p')).toHaveText('0 s left, bid 0');
    server.close();
    expect(complaints.filter((line) => !line.startsWith('Feature flag'))).toEqual([]);
  });

  test(`${name}: the component counts and polls while it is mounted, and no longer`, async ({
    page,
  }) => {
    // With a limit of one, setting a timer throws unless none is pending.
    const ending = `globalThis.setOnlyTimer = () => (timers.configure({ maxTimers: 1 }), timers.setTimeout(() => {}))`;
    let bids = 0;
    const server = await serve('.', {
      '/': text('.html', '<body><div></div><script src="/app.js"></script>'),
      '/app.js': text('.js', readFileSync(await bundleFor(name, 'client', ending))),
      '/api/bid': (_, response) => response.end(String(++bids)),
    });
    await page.goto(server.origin);
    await expect(page.locator('p')).toHaveText(/^[1-5][0-8] s left, bid [2-9]$/, {
      timeout: 30_000,
    });
    await page.evaluate('unmount()');
    await sleep(1000);
    const before = bids;
    await sleep(1500);
    await page.evaluate('setOnlyTimer()');
    server.close();
    expect(bids).toBe(before);
  });
}

test('React: two tabs share one poll, which follows the user and ends with the component', async ({
  context,
}) => {
  const contents = `import Inbox from ${JSON.stringify(resolve(sampleUnder('A poll that all tabs share')))};
    import { StrictMode } from 'react'; import { createRoot } from 'react-dom/client';
    const root = createRoot(document.body.firstChild);
    globalThis.show = (userId) => root.render(<StrictMode>{userId && <Inbox userId={userId} />}</StrictMode>);
    show('first');`;
  const { outputFiles } = await build({
    stdin: { contents, loader: 'jsx', resolveDir: 'test-hosts' },
    bundle: true,
    jsx: 'automatic',
    write: false,
  });
  let requests = 0;
  const server = await serve('.', {
    '/': text('.html', '<body><div></div><script src="/app.js"></script>'),
    '/app.js': text('.js', outputFiles[0].text),
    '/api/unread': (_, response) => response.end(String(++requests)),
  });
  const tabs = [await context.newPage(), await context.newPage()];
  const complaints = tabs.map(collectComplaints);
  const shows = (tab, count) =>
    expect(tab.locator('p')).toHaveText(`${count} unread`, { timeout: 15_000 });
  for (const tab of tabs) {
    await tab.goto(server.origin);
    await shows(tab, 1);
  }
  await Promise.all(tabs.map((tab) => shows(tab, 2)));

  await tabs[0].evaluate('show(null)');
  await tabs[1].evaluate('show("second")');
  await shows(tabs[1], 3);
  // The first user's next tick would come before the second user's.
  await shows(tabs[1], 4);
  server.close();
  expect([requests, complaints.flat()]).toEqual([4, []]);
});
