// Usage: node servers.js <node | workerd>. Prints how many of 200 overlapping requests were answered right.
import { buildSync } from 'esbuild';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { handle } from './request.js';

const SERVERS = {
  async node() {
    const server = createServer(async (request, response) =>
      response.end(await handle(request.url)),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return {
      origin: `http://127.0.0.1:${server.address().port}`,
      close: () => server.close().closeAllConnections(),
    };
  },

  async workerd() {
    const { Miniflare } = await import('miniflare');
    const { outputFiles } = buildSync({
      entryPoints: [fileURLToPath(new URL('request.js', import.meta.url))],
      bundle: true,
      format: 'esm',
      external: ['node:*'],
      write: false,
    });
    const server = new Miniflare({
      host: '127.0.0.1',
      cf: false,
      modules: true,
      script: outputFiles[0].text,
      compatibilityDate: '2026-01-01',
      compatibilityFlags: ['nodejs_als'],
    });
    return { origin: (await server.ready).origin, close: () => server.dispose() };
  },
};

const { origin, close } = await SERVERS[process.argv[2]]();
for (const way of ['native', 'ours', 'installed', 'jump']) {
  const ask = async (_, id) =>
    (await (
      await fetch(`${origin}/${way}/${id}`, { signal: AbortSignal.timeout(30_000) })
    ).text()) === String(id);
  const answers = await Promise.all(Array.from({ length: 200 }, ask));
  console.log(way, answers.filter(Boolean).length.toString());
}
await close();
