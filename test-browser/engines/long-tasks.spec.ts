import { expect } from '@playwright/test';
import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { page, test } from '../fixtures.js';

/** The least that each client needs from its server: a handshake, and then heartbeats. */
const HEALTHY = {
  '/stomp': ['CONNECTED\nversion:1.2\nheart-beat:1000,0\n\n\0', '\n'],
  '/signalr': ['{}\x1e', '{"type":6}\x1e'],
};

let server;

test.beforeAll(async () => {
  server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (socket, { url }) => {
    if (url === '/echo') return socket.on('message', () => setTimeout(() => socket.send(''), 120));
    const [handshake, heartbeat] = HEALTHY[url];
    socket.once('message', () => {
      socket.send(handshake);
      const id = setInterval(() => socket.send(heartbeat), 400);
      socket.on('close', () => clearInterval(id));
    });
  });
  await once(server, 'listening');
});
test.afterAll(() => server.close());

/** Runs a step on native timers and then on installed ones, each in a new page. */
async function compare(tab, step, ...args) {
  const run = (isInstalled) =>
    tab.call(page('long-tasks'), step, isInstalled, server.address().port, ...args);
  const native = await run(false);
  await tab.reload();
  const installed = await run(true);
  await tab.reload();
  return { native, installed };
}

/** Firefox's own overdue timers overtake its messages, so there only ours can pass. */
const toJudge = (native, installed) =>
  test.info().project.name === 'firefox' ? [installed] : [native, installed];

test('an answer that came during a long task is read before a later timeout, as natively', async ({
  tab,
}) => {
  const { native, installed } = await compare(tab, 'countOvertaken', 5, 0);
  // A stall of the machine can make one answer late.
  for (const outcome of toJudge(native, installed))
    expect(Math.max(...Object.values(outcome)), JSON.stringify(outcome)).toBeLessThanOrEqual(1);
});

test('after two long tasks in a row, a timeout overtakes the answer no more often than natively', async ({
  tab,
}) => {
  const { native, installed } = await compare(tab, 'countOvertaken', 4, 120);
  for (const [name, count] of Object.entries(installed))
    expect(count, name).toBeLessThanOrEqual((native[name] ?? native.timeout) + 1);
});

test('stompjs and SignalR keep their healthy connections through a long task, as natively', async ({
  tab,
}) => {
  const { native, installed } = await compare(tab, 'countDropped');
  for (const outcome of toJudge(native, installed))
    expect(outcome).toEqual({ stompjs: 0, SignalR: 0 });
});
