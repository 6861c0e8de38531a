// Mounts, unmounts and server-renders the components of docs/frameworks.md.
import { expect, test } from '@playwright/test';
import { build } from 'esbuild';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { serve, text } from '../../scripts/browsers/server.js';
import { installInHosts } from '../../scripts/install-in-hosts.js';
import { writeSamples } from '../../scripts/samples.js';
import { run } from './consumer.js';

const fromHosts = createRequire(resolve('test-hosts/package.json'));

/** Each has `Auction` and `props` at hand. The client's sets `unmount`; the server's sets `html`. */
const FRAMEWORKS = {
  React: {
    client: `import { createElement, StrictMode } from 'react'; import { createRoot } from 'react-dom/client';
      const root = createRoot(document.body.firstChild);
      root.render(createElement(StrictMode, {}, createElement(Auction, props)));
      globalThis.unmount = () => root.unmount();`,
    server: `import { createElement } from 'react'; import { renderToString } from 'react-dom/server';
      const html = renderToString(createElement(Auction, props));`,
  },
  Vue: {
    compile(source) {
      const { compileScript, parse } = fromHosts('vue/compiler-sfc');
      return compileScript(parse(source).descriptor, { id: 'auction', inlineTemplate: true })
        .content;
    },
    client: `import { createApp } from 'vue'; const app = createApp(Auction, props);
      app.mount(document.body.firstChild);
      globalThis.unmount = () => app.unmount();`,
    server: `import { createSSRApp } from 'vue'; import { renderToString } from 'vue/server-renderer';
      const html = renderToString(createSSRApp(Auction, props));`,
  },
  Svelte: {
    compile: (source, generate) =>
      fromHosts('svelte/compiler').compile(source, { generate }).js.code,
    client: `import { mount, unmount } from 'svelte';
      const app = mount(Auction, { target: document.body.firstChild, props });
      globalThis.unmount = () => unmount(app);`,
    server: `import { render } from 'svelte/server'; const html = render(Auction, { props }).body;`,
  },
};

async function bundleFor(name, side, ending) {
  const { file } = writeSamples().find(
    ({ page, heading }) => page === 'docs/frameworks.md' && heading === name,
  );
  const outfile = `.cache/frameworks/${name}-${side}.cjs`;
  const compile = ({ path }) => ({
    contents: FRAMEWORKS[name].compile(readFileSync(path, 'utf8'), side),
  });
  await build({
    stdin: {
      contents: `import Auction from ${JSON.stringify(resolve(file))}; import * as timers from 'wakeful-timers';
        const props = { endsAt: Date.now() + 60_000 }; ${FRAMEWORKS[name][side]}; ${ending}`,
      resolveDir: 'test-hosts',
    },
    bundle: true,
    jsx: 'automatic',
    platform: side === 'server' ? 'node' : 'browser',
    outfile,
    plugins: [{ name, setup: (bundler) => bundler.onLoad({ filter: /\.(vue|svelte)$/ }, compile) }],
  });
  return outfile;
}

test.beforeAll(installInHosts);

for (const name of Object.keys(FRAMEWORKS)) {
  test(`${name}: the component renders on a server, and sets no timer there`, async () => {
    const ending = `Promise.resolve(html).then((text) => console.log(text, timers.status().backend))`;
    expect(run(`node ${await bundleFor(name, 'server', ending)}`, '.', 30_000)).toMatch(
      /\d\d s left, bid 0.* idle\n$/,
    );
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
