// Runs the samples of docs/integrations.md in a hidden tab, beside a control without us.
import { expect } from '@playwright/test';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { openTabs } from '../../scripts/browsers/tab.js';
import { installInHosts } from '../../scripts/install-in-hosts.js';
import { writeSamples } from '../../scripts/samples.js';
import { page, test } from '../fixtures.js';

const fromHosts = createRequire(resolve('test-hosts/package.json'));

const LIBRARIES = {
  'TanStack Query': {
    exports: `export { QueryClient, QueryObserver } from '@tanstack/query-core';`,
  },
  RxJS: { exports: `export { interval } from 'rxjs';` },
  XState: { exports: `export { createActor, createMachine } from 'xstate';` },
  'MQTT.js': {
    exports: `export { default as mqtt } from 'mqtt';`,
    seconds: 8,
    least: 5,
    async attach(server) {
      const broker = await (await import(fromHosts.resolve('aedes'))).Aedes.createBroker();
      new WebSocketServer({ server }).on('connection', (socket, request) =>
        broker.handle(createWebSocketStream(socket), request),
      );
      return broker;
    },
  },
  'Socket.IO': {
    exports: `export { io } from 'socket.io-client';`,
    least: 12,
    attach(server) {
      const io = new (fromHosts('socket.io').Server)(server);
      io.on('connection', ({ conn }) => setTimeout(() => conn.close(), 10));
      return io;
    },
  },
};

let tabs;
// eslint-disable-next-line no-empty-pattern
test.beforeAll(async ({}, { project }) => {
  installInHosts();
  tabs = await openTabs(project.name, 2, { hidden: true });
});
test.afterAll(() => tabs[0].close());

for (const [name, { exports, attach, seconds = 3, least = 18 }] of Object.entries(LIBRARIES)) {
  test(`${name} keeps time in a hidden tab, beside a control without us`, async () => {
    const { file } = writeSamples().find(({ heading }) => heading === name);
    const control = file.replace(/\.ts$/, '-control.ts');
    writeFileSync(control, exports);
    writeFileSync(file, readFileSync(file, 'utf8') + exports);
    const server = createServer();
    const service = await attach?.(server);
    await once(server.listen(0, '127.0.0.1'), 'listening');

    const { port } = server.address();
    const counts = await Promise.all(
      [file, control].map(async (module, index) => {
        const count = await tabs[index].call(
          page('integrations'),
          'countWork',
          name,
          module,
          port,
          seconds,
        );
        await tabs[index].reload();
        return count;
      }),
    );
    service?.close();
    server.close();
    expect(counts[0], 'with us').toBeGreaterThanOrEqual(least);
    // WebKit throttles only nested timers, and these two set theirs from a socket's events.
    if (attach && test.info().project.name === 'webkit')
      expect(counts[1], 'without us').toBeGreaterThan(0);
    else expect(counts[1], 'without us').toBeLessThan(counts[0] / 2);
  });
}
