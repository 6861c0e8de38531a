// Runs every sample of the README and the recipes, against a server that succeeds, fails and hangs.
import { expect, test } from '@playwright/test';
import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { openTab } from '../../scripts/browsers/tab.js';
import { installInHosts } from '../../scripts/install-in-hosts.js';
import { writeSamples } from '../../scripts/samples.js';
import { page } from '../fixtures.js';
import { gapsOf } from '../pages/busy-machine.js';

const START = Date.UTC(2030, 0, 1, 5, 0, 20);
const HANGS = ['hangs', 'stalls in the body'];
let tab, sockets, samples, behaviour, requests;

const api = (body) => (request, response) => {
  const act = [behaviour].flat().at(Math.min(requests++, [behaviour].flat().length - 1));
  if (act === 'succeeds') response.end(JSON.stringify(body(Number(request.headers['x-now']))));
  else if (act === 'stalls in the body') response.writeHead(200).write('[');
  else if (act !== 'hangs') response.writeHead(act).end('{}');
};

test.beforeAll(async () => {
  installInHosts();
  samples = writeSamples().filter((sample) =>
    ['README.md', 'docs/recipes.md'].includes(sample.page),
  );
  sockets = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(sockets, 'listening');
  sockets.on('connection', (socket) =>
    socket.on('message', () =>
      behaviour === 'succeeds' ? socket.send('pong') : behaviour === 'hangs' || socket.close(),
    ),
  );
  const routes = {
    '/api/jobs': api(() => ['job']),
    '/api/token': api(() => ({ token: 'secret', expiresIn: 300 })),
    '/api/exam': api((now) => ({ now: now + 4000, endsAt: START + 7000 })),
    '/socket-port': (_, response) => response.end(String(sockets.address().port)),
  };
  tab = await openTab('chromium', { routes });
});
test.afterAll(async () => {
  await tab.close();
  sockets.close();
});

/** Runs the sample under a heading. Gives a function that lists the seconds at which a thing happened. */
async function play(heading, server, seconds, options = {}) {
  const { file } = samples.find((sample) => sample.heading === heading);
  await tab.reload();
  [behaviour, requests] = [server, 0];
  const serverAnswers = !HANGS.includes(server);
  const log = await tab.call(page('samples'), 'run', file, {
    seconds,
    serverAnswers,
    start: START,
    ...options,
  });
  const when = (what) => log.filter(([, line]) => line.startsWith(what)).map(([second]) => second);
  expect(when('uncaught')).toEqual([]);
  return Object.assign(when, { log });
}

const CHECKS = {
  async 'Quick start'(heading) {
    expect((await play(heading, 'succeeds', 5, { events: { 2: 'offline' } }))('log')).toHaveLength(
      20,
    );
  },

  async 'Pausing a poll while offline'(heading) {
    const events = { 12: 'offline', 32: 'online' };
    expect((await play(heading, 'succeeds', 42, { events }))('request')).toEqual([5, 10, 35, 40]);
    expect((await play(heading, 'succeeds', 31))('log ["job"]')).toHaveLength(6);
    expect((await play(heading, 500, 31))('warning')).toHaveLength(6);
    for (const hang of HANGS)
      expect((await play(heading, hang, 36))('request')).toEqual([5, 20, 35]);
  },

  async 'A heartbeat'(heading) {
    expect((await play(heading, 'succeeds', 61)).log).toEqual(
      [15, 30, 45, 60].map((second) => [second, 'send']),
    );
    expect((await play(heading, 'closes', 61)).log).toEqual([[15, 'send']]);
    expect((await play(heading, 'hangs', 61)).log).toEqual([
      [15, 'send'],
      [30, 'send'],
      [45, 'close'],
    ]);
  },

  async 'Polling with backoff'(heading) {
    const gaps = gapsOf(
      (await play(heading, ['succeeds', 'succeeds', ...Array(6).fill(500), 'succeeds'], 200))(
        'request',
      ),
    );
    expect(Math.max(...gaps.slice(0, 2), ...gaps.slice(8))).toBeLessThanOrEqual(3);
    expect(gaps[7]).toBeGreaterThanOrEqual(47);
    for (const hang of HANGS) expect((await play(heading, hang, 55))('warning')).toHaveLength(3);
  },

  async 'A token refresh'(heading) {
    expect((await play(heading, 'succeeds', 500))('request')).toEqual([0, 240, 480]);
    expect((await play(heading, 401, 500)).log).toEqual([
      [0, 'request'],
      [0, 'signed out'],
    ]);
    expect(gapsOf((await play(heading, 500, 100))('request'))).toEqual([5, 10, 20, 40]);
    for (const hang of HANGS)
      expect((await play(heading, hang, 40))('request')).toEqual([0, 15, 35]);
  },

  async "A countdown on the server's clock"(heading) {
    const { log } = await play(heading, 'succeeds', 10);
    expect(log.filter(([, line]) => line.startsWith('title')).slice(-2)).toEqual([
      [2, 'title 1 s left'],
      [3, 'title Time is up'],
    ]);
    const flaky = await play(heading, ['succeeds', 500, 'succeeds'], 10);
    expect([flaky('warning').length, flaky('title Time is up')]).toEqual([1, [3]]);
    const failures = async (server, seconds) =>
      (await play(heading, server, seconds))('title The exam did not load');
    expect(await failures(500, 12)).toEqual([0, 5, 10]);
    for (const hang of HANGS) expect(await failures(hang, 27)).toEqual([10, 25]);
  },

  async 'A clock on the minute'(heading) {
    expect((await play(heading, 'succeeds', 102))('title')).toEqual([0, 40, 100]);
  },

  async 'A poller that all tabs share'(heading) {
    expect((await play(heading, 'succeeds', 65))('log ["job"]')).toHaveLength(3);
    expect((await play(heading, 500, 65))('warning')).toHaveLength(3);
    for (const hang of HANGS)
      expect((await play(heading, hang, 65))('request')).toEqual([0, 30, 60]);
  },

  async 'A token that all tabs share'(heading) {
    expect((await play(heading, 'succeeds', 250))('request')).toEqual([0, 240]);
    expect((await play(heading, 401, 250)).log).toEqual([
      [0, 'request'],
      [0, 'signed out'],
    ]);
    expect(gapsOf((await play(heading, 500, 100))('request'))).toEqual([2, 4, 8, 16, 30, 30]);
    for (const hang of HANGS)
      expect((await play(heading, hang, 40))('request')).toEqual([0, 12, 26]);
  },

  async 'An inactivity logout, with a warning'(heading) {
    const when = await play(heading, 'succeeds', 1010, {
      events: { 100: 'wheel', 950: 'keydown' },
    });
    const warnings = when('title Signing out');
    expect([warnings[0], warnings.length, when('signed out')]).toEqual([940, 60, [1000]]);
    const nextDay = (returnsTo) =>
      play(heading, 'succeeds', 3, { start: START + 86_400_000, returnsTo });
    expect((await nextDay('/app'))('signed out')).toEqual([0]);
    expect((await nextDay('/app?logged-in'))('signed out')).toEqual([]);
  },

  async 'Angular with Zone.js'(heading) {
    expect((await play(heading, 'succeeds', 1)).log).toEqual([]);
  },
};

const between = (from, to) => ({ from, to });
const inRequest = (from, to) => ({ from, to, inRequest: true });

/** For each recipe: a stall, what to look for, and the seconds at which that must happen. */
const STALLS = {
  'Quick start': [[between(1, 100), 'log', [0, 0, 0, 0, ...Array(6).fill(1), 100, 100]]],
  'A heartbeat': [
    [between(14, 30), '', [30, 45, 60]],
    [between(15, 120), '', [15, 120, 135, 150]],
  ],
  'Pausing a poll while offline': [
    [between(7, 100), 'log', [5, 100, 105, 110]],
    [inRequest(5, 100), 'log', [105, 110]],
  ],
  'Polling with backoff': [
    [between(1, 100), 'log', [100, 102]],
    [inRequest(2, 100), 'log', [104, 106]],
  ],
  'A token refresh': [
    [between(10, 600), '', [0, 600, 840]],
    [inRequest(240, 600), '', [0, 240, 605, 845]],
  ],
  "A countdown on the server's clock": [
    [between(1, 100), 'title', [0, 1, 100]],
    [inRequest(0, 100), 'title Time is up', [105]],
  ],
  'A clock on the minute': [[between(10, 200), 'title', [0, 200, 220]]],
  'A poller that all tabs share': [
    [between(10, 200), 'log', [0, 200, 210, 240]],
    [inRequest(30, 200), 'request', [0, 30, 200, 210, 240]],
  ],
  'A token that all tabs share': [
    [between(10, 600), '', [0, 600, 840]],
    [inRequest(240, 600), 'request', [0, 240, 600, 840]],
  ],
  'An inactivity logout, with a warning': [
    [between(10, 870), 'signed out', [900]],
    [between(10, 2000), 'signed out', [2000]],
  ],
  // It sets no timer.
  'Angular with Zone.js': [],
};

test('every sample has a check', () => {
  for (const checks of [CHECKS, STALLS])
    expect(samples.map(({ heading }) => heading).sort()).toEqual(Object.keys(checks).sort());
});

for (const [heading, check] of Object.entries(CHECKS)) test(heading, () => check(heading));

for (const [heading, cases] of Object.entries(STALLS)) {
  for (const [stall, what, seconds] of cases) {
    test(`${heading}, through a stall from ${stall.from} to ${stall.to} s`, async () => {
      expect((await play(heading, 'succeeds', seconds.at(-1), { stall }))(what)).toEqual(seconds);
    });
  }
}
