import {
  advance,
  at,
  boom,
  contract,
  log,
  MAX,
  requireFresh,
} from '../../test/fixtures/contract.js';
import * as entry from './jasonpollman-dynamic-interval.js';

const { both, ours } = contract(entry, () => requireFresh('@jasonpollman/dynamic-interval'));

both(
  'an array is copied and used once through',
  '1 | call x @10 | call x @30 | 2 false 3',
  async ({ setDynamicInterval }) => {
    const delays = [10, '20', 'end'];
    const handle = setDynamicInterval(at('call'), delays, 'x');
    log(handle.timers.length);
    await advance(100);
    log(handle.calls, handle.cleared, delays.length);
  },
);

both(
  'the next delay is fetched before the callback, whose throw ends nothing',
  'fetch 0 | fetch 0 | call @10 | fetch 0 | call @20 | true true | uncaught boom',
  async (module) => {
    const handle = module.default.setDynamicInterval(
      () => (at('call')(), boom()),
      (...args) => (log('fetch', args.length), 10),
    );
    await advance(25);
    log(handle.clear() === handle, handle.cleared);
    await advance(50);
  },
);

both(
  "a schedule's throw ends the series and skips that call",
  'uncaught boom',
  async ({ setDynamicInterval }) => {
    let count = 0;
    setDynamicInterval(at('call'), () => (count++ ? boom() : 10));
    await advance(50);
  },
);

both(
  'a bad first delay means no call, and clearing works from inside',
  'call @10',
  async ({ setDynamicInterval, clearDynamicInterval }) => {
    for (const delay of [-1, NaN, undefined, 'x']) setDynamicInterval(boom, delay);
    for (const other of [undefined, 5, {}]) clearDynamicInterval(other);
    const handle = setDynamicInterval(() => (at('call')(), clearDynamicInterval(handle)), 10);
    await advance(50);
  },
);

ours(
  'null, booleans and the empty string end it, and a long delay waits',
  `long @${MAX + 1}`,
  async ({ setDynamicInterval }) => {
    for (const delay of [null, true, false, '']) setDynamicInterval(boom, delay);
    setDynamicInterval(at('long'), [MAX + 1]);
    await advance(MAX + 1);
  },
);

ours('clearing from inside the schedule holds', '1 0', async ({ setDynamicInterval }) => {
  let count = 0;
  const handle = setDynamicInterval(
    () => {},
    () => (count++ && handle.clear(), 10),
  );
  await advance(50);
  log(handle.calls, handle.timers.length);
});
