import {
  advance,
  at,
  boom,
  contract,
  log,
  MAX,
  requireFresh,
} from '../../test/fixtures/contract.js';
import safetimeout from './safetimeout.js';

const { both, ours } = contract(safetimeout, () => requireFresh('safetimeout'));

both(
  'ids count from 1 across both kinds',
  '1 2 | tick @10 | once @15 | tick @20',
  async (timers) => {
    log(timers.setTimeout(at('once'), 15), timers.setInterval(at('tick'), 10));
    await advance(20);
  },
);

both(
  'a long delay is honoured, and odd ones fire at once',
  `fired | fired | fired | fired | long @${MAX + 5}`,
  async (timers) => {
    timers.setTimeout(at('long'), MAX + 5);
    for (const delay of [Infinity, NaN, -1e20, undefined])
      timers.setTimeout(() => log('fired'), delay);
    await advance(MAX + 5);
  },
);

ours('clearing works by number or string, also from inside', 'tick 1 @10', async (timers) => {
  timers.clearInterval(String(timers.setTimeout(boom, 5)));
  timers.clearTimeout(timers.setTimeout(boom, MAX + 1));
  const id = timers.setInterval((value) => (at('tick')(value), timers.clearTimeout(id)), 10, 1);
  for (const other of [undefined, {}, [id]]) timers.clearTimeout(other);
  await advance(MAX + 5);
});

ours(
  'MAX_VALUE keeps waiting, and a long interval survives a throw',
  `tick @${MAX} | tick @${2 * MAX} | uncaught boom`,
  async (timers) => {
    timers.setTimeout(at('never'), Number.MAX_VALUE);
    timers.setInterval(() => (at('tick')(), boom()), MAX);
    await advance(2 * MAX);
  },
);
