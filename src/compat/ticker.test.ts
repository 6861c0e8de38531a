import { vi } from 'vitest';
import {
  advance,
  attempt,
  boom,
  contract,
  log,
  stall,
  START,
} from '../../test/fixtures/contract.js';
import * as entry from './ticker.js';

const { both, ours } = contract(entry, () => import('@marianmeres/ticker'));
const since = (time) => time && `+${time - START}`;
const watch = (ticker) => ticker.subscribe((time) => log(since(time)));
const watchWorker = (ticker) =>
  ticker.subscribe(({ started, finished, error, result }) =>
    log(since(started), since(finished), error?.message ?? result),
  );
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

both(
  'it publishes the time from start(), and 0 when stopped',
  '0 | +0 | true | +10 | +20 | 0 | false',
  async ({ createTicker }) => {
    const ticker = createTicker(10);
    watch(ticker);
    log(ticker.start().isStarted());
    await advance(25);
    log(ticker.toggle().stop().isStarted());
    await advance(25);
  },
);

both('setInterval() leaves the pending wait', '+0 | 30 | +10 | +40', async ({ createTicker }) => {
  const ticker = createTicker(10, { start: true });
  watch(ticker);
  log(ticker.setInterval('30.9').getInterval());
  await advance(45);
});

both(
  'an interval function gets the previous interval and the value',
  '0 0 | 0 0 | 10 +0 | 20 +20 | 30 +50',
  async ({ createTicker }) => {
    createTicker((previous, value) => (log(previous, since(value)), previous + 10), true);
    await advance(55);
  },
);

both('an overshoot shortens the next wait', '+0 | +13 | +20', async ({ createTicker }) => {
  watch(createTicker(10, true));
  stall(13);
  await advance(10);
});

both(
  'bad intervals and subscribers are refused',
  'TypeError | TypeError | TypeError | TypeError',
  ({ createTicker }) => {
    for (const interval of [0, Infinity, () => 'x']) attempt(() => createTicker(interval));
    attempt(() => createTicker().subscribe(5));
  },
);

both(
  "a subscriber's error goes to onError, and it can stop or leave",
  'boom | false',
  async ({ createTicker }) => {
    const ticker = createTicker(10, { start: true, onError: (error) => log(error.message) });
    ticker.subscribe(async (time) => time === START + 10 && boom());
    ticker.subscribe((time) => time > START + 10 && log('left'))[Symbol.dispose]();
    ticker.subscribe((time) => time === START + 10 && ticker.stop());
    await advance(50);
    log(ticker.isStarted());
  },
);

both(
  'after a stall, the interval function is asked once for each tick',
  '3 3',
  async ({ createTicker }) => {
    let ticks = 0;
    const logger = vi.fn();
    const ticker = createTicker((previous) => (previous && ++ticks >= 3 ? 1000 : 20), { logger });
    ticker.start();
    stall(400);
    await advance(200);
    log(ticks, logger.mock.calls.length);
  },
);

both('the logger hears of each wait', '3', async ({ createTicker }) => {
  const logger = vi.fn();
  createTicker(10, true, logger);
  await advance(25);
  log(logger.mock.calls.length);
});

both(
  'a worker ticker publishes each run twice, and pauses between',
  '0 0 null | +0 0 null | +0 +5 after null | +15 0 null | +15 +20 boom | +30 0 null | 0 0 null',
  async ({ createDelayedWorkerTicker }) => {
    const ticker = createDelayedWorkerTicker(
      ({ result }) => wait(5).then(() => (result ? boom() : `after ${result}`)),
      10,
    );
    watchWorker(ticker);
    ticker.start();
    await advance(32);
    ticker.stop();
    await advance(50);
  },
);

both(
  'outside a browser, frames are timeouts, and a fast frame ticker warns',
  'false true | warned | true | called',
  async ({ createTickerRAF, getRaf, isBrowser, setTimeoutRAF }) => {
    vi.spyOn(console, 'warn').mockImplementation(() => log('warned'));
    log(isBrowser(), getRaf() === getRaf());
    const times = [];
    createTickerRAF(5, true).subscribe((time) => times.push(time));
    setTimeoutRAF(boom, 20)();
    setTimeoutRAF(() => log('called'), 200);
    await advance(200);
    log(times.length > 2 && times.length < 15);
    await advance(100);
  },
);

ours(
  'start() twice, a refused interval and a fraction do no harm',
  '+0 | TypeError | 10 1 | +10 | +20',
  async ({ createTicker }) => {
    const ticker = createTicker(10).start().start();
    watch(ticker);
    attempt(() => ticker.setInterval(-1));
    log(ticker.getInterval(), createTicker(0.5).getInterval());
    await advance(25);
  },
);

ours(
  'a run from before a restart stays discarded',
  '+0 0 null | 0 0 null | +5 0 null | +5 +15 2',
  async ({ createDelayedWorkerTicker }) => {
    let runs = 0;
    const ticker = createDelayedWorkerTicker(
      (_, run = ++runs) => wait(10).then(() => run),
      100,
      true,
    );
    watchWorker(ticker);
    await advance(5);
    ticker.stop().start();
    await advance(50);
  },
);
