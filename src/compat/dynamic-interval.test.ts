import {
  advance,
  at,
  attempt,
  boom,
  contract,
  log,
  requireFresh,
} from '../../test/fixtures/contract.js';
import * as entry from './dynamic-interval.js';

const { both, ours } = contract(entry, () => requireFresh('dynamic-interval'));

both(
  'a returned object replaces the context',
  'true | tick {"wait":10,"tag":1} @10 | tick {"wait":20} @30 | tick {"wait":40} @70',
  async (module) => {
    log(module.default === module.setDynterval);
    module.setDynterval((context) => (at('tick')(context), { wait: context.wait * 2 }), {
      wait: 10,
      tag: 1,
    });
    await advance(100);
  },
);

both(
  'a falsy result keeps changes made in place, on a copy',
  'tick @0 | made | tick @15 | tick @35 | 10',
  async ({ setDynterval }) => {
    const config = { wait: 10, immediate: true };
    setDynterval((context) => void (at('tick')(), (context.wait += 5)), config);
    log('made');
    await advance(40);
    log(config.wait);
  },
);

both(
  'a new context reaches the next tick, and leaves the pending wait',
  'tick @10 | tick @60',
  async ({ setDynterval }) => {
    setDynterval(() => at('tick')(), 10).context = { wait: 50 };
    await advance(100);
  },
);

both('a throw ends the series', 'tick @10 | uncaught boom', async ({ setDynterval }) => {
  setDynterval(() => (at('tick')(), boom()), 10);
  await advance(50);
});

both(
  'either pair of an api is used, and half a pair is refused',
  'TypeError | Error | set 10 | clear | set 10 | true',
  async ({ setDynterval }) => {
    attempt(() => setDynterval(0));
    attempt(() => setDynterval(boom, 1, { setTimeout }));
    let latest;
    const handle = setDynterval(() => {}, 10, {
      setInterval: (callback, wait) => (log('set', wait), (latest = setInterval(callback, wait))),
      clearInterval: (id) => (log('clear'), clearInterval(id)),
    });
    await advance(15);
    log(handle.current === latest);
  },
);

ours('clear() holds at once, also from inside', 'tick @10', async ({ setDynterval }) => {
  setDynterval(boom, 0).clear();
  const handle = setDynterval(() => (at('tick')(), handle.clear()), 10);
  await advance(50);
});

ours(
  'a promise, a primitive or a context with no wait keeps the delay',
  'tick @10 | tick @20 | tick @30 | tick @40',
  async ({ setDynterval }) => {
    const results = [Promise.resolve(), 5, { other: true }];
    setDynterval(() => (at('tick')(), results.shift()), 10);
    await advance(45);
  },
);
