// Runs the samples of docs/integrations.md in a hidden tab, beside a control on native timers.
import { expect } from '@playwright/test';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { bundle } from '../../scripts/browsers/bundle.js';
import { openTabs } from '../../scripts/browsers/tab.js';
import { installInHosts } from '../../scripts/install-in-hosts.js';
import { writeSamples } from '../../scripts/samples.js';
import { page, test } from '../fixtures.js';
import { requireFromHosts } from '../../test/fixtures/hosts.js';

const REACT = `export { createElement } from 'react'; export { createRoot } from 'react-dom/client';`;
const IDLE_TIMER = { exports: `${REACT} export { useIdleTimer } from 'react-idle-timer';` };

/** By the heading of the sample. `attach` adds the other end of a connection to an HTTP server. */
const LIBRARIES = {
  'Replace the global timers': IDLE_TIMER,
  'TanStack Query': {
    exports: `export { QueryClient, QueryObserver } from '@tanstack/query-core';`,
  },
  SWR: { exports: `${REACT} export { default as useSWR } from 'swr';`, least: 15 },
  RxJS: { exports: `export { interval } from 'rxjs';` },
  XState: { exports: `export { createActor, createMachine } from 'xstate';` },
  VueUse: {
    exports: `export { useNow } from '@vueuse/core'; export { effectScope, watch } from 'vue';`,
  },
  'react-idle-timer': IDLE_TIMER,
  'Socket.IO': {
    exports: `export { io } from 'socket.io-client';`,
    least: 10,
    attach(server) {
      const io = new (requireFromHosts('socket.io').Server)(server);
      io.on('connection', ({ conn }) => setTimeout(() => conn.close(), 10));
      return io;
    },
  },
  'MQTT.js': {
    exports: `export { default as mqtt } from 'mqtt';`,
    seconds: 6,
    least: 4,
    async attach(server) {
      const broker = await (await import(requireFromHosts.resolve('aedes'))).Aedes.createBroker();
      new WebSocketServer({ server }).on('connection', (socket, request) =>
        broker.handle(createWebSocketStream(socket), request),
      );
      return broker;
    },
  },
  'graphql-ws': {
    exports: `export { createClient } from 'graphql-ws';`,
    least: 15,
    attach(server) {
      const sockets = new WebSocketServer({ server });
      const schema = requireFromHosts('graphql').buildSchema('type Query { job: Int }');
      requireFromHosts('graphql-ws/use/ws').useServer({ schema }, sockets);
      return sockets;
    },
  },
  Phoenix: {
    exports: `export { Socket } from 'phoenix';`,
    least: 10,
    attach: (server) =>
      new WebSocketServer({ server }).on('connection', (socket) => socket.close(1012)),
  },
  delay: { exports: `export { default as plainDelay } from 'delay';` },
  'p-timeout': { exports: `export { default as pTimeout } from 'p-timeout';` },
};

/** Writes a sample's two modules, and starts the server that the library talks to. */
async function prepare({ heading: name, file }) {
  const { exports, attach, seconds = 3 } = LIBRARIES[name];
  const code = readFileSync(file, 'utf8');
  const modules = [file, file.replace(/\.ts$/, '-control.ts')];
  writeFileSync(modules[0], code + exports);
  writeFileSync(modules[1], exports);
  for (const module of modules) bundle(module);
  const server = createServer();
  const service = await attach?.(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => (service?.close(), server.close());
  const installs = code.includes('wakeful-timers/auto');
  return { name, modules, seconds, installs, port: server.address().port, close };
}

/** For each library, its counts with the sample and in the control tab. */
const counts = [{}, {}];

// eslint-disable-next-line no-empty-pattern
test.beforeAll(async ({}, { project }) => {
  installInHosts();
  const samples = writeSamples().filter((sample) => sample.page === 'docs/integrations.md');
  expect(samples.map(({ heading }) => heading)).toEqual(Object.keys(LIBRARIES));
  const jobs = await Promise.all(samples.map(prepare));
  const tabs = await openTabs(project.name, 2, { hidden: true });

  async function countIn(tab, index) {
    // A sample that replaces the globals would hide a fault in one that is meant to do without.
    for (const installs of [false, true]) {
      const batch = jobs
        .filter((job) => job.installs === installs)
        .map((job) => ({ ...job, module: job.modules[index] }));
      Object.assign(
        counts[index],
        await tab.call(page('integrations'), 'countWork', batch, !index),
      );
      await tab.reload();
    }
  }

  try {
    await Promise.all(tabs.map(countIn));
  } finally {
    await tabs[0].close();
    for (const { close } of jobs) close();
  }
});

for (const [name, { attach, least = 18 }] of Object.entries(LIBRARIES)) {
  test(`${name}: the sample keeps time in a hidden tab, beside a control on native timers`, () => {
    const [sample, control] = counts.map((each) => each[name].count);
    expect(sample, 'with the sample').toBeGreaterThanOrEqual(least);
    // WebKit throttles only nested timers, and these libraries set theirs from a socket's events.
    if (attach && test.info().project.name === 'webkit')
      expect(control, 'on native timers').toBeGreaterThan(0);
    else expect(control, 'on native timers').toBeLessThan(sample / 2);
  });

  test(`${name}: after a long task the sample goes on, with no burst of overdue work`, () => {
    const [sample, control] = counts.map((each) => each[name].burst);
    // The tick after a late one keeps its place, and so can follow at once.
    expect(sample).toBeLessThanOrEqual(control + 2);
  });
}
