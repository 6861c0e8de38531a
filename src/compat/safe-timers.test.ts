import { vi } from 'vitest';
import {
  advance,
  at,
  boom,
  contract,
  log,
  MAX,
  requireFresh,
  START,
} from '../../test/fixtures/contract.js';
import safeTimers from './safe-timers.js';

const { both, ours } = contract(safeTimers, () => requireFresh('safe-timers'));

both(
  'any duration or date works, with the arguments',
  `null @0 | negative @0 | past @0 | date x @50 | long 1 2 @${MAX + 10}`,
  async (timers) => {
    timers.setTimeout(at('long'), MAX + 10, 1, 2);
    timers.setTimeout(at('never'), Infinity);
    timers.setTimeout(at('null'), null);
    timers.setTimeout(at('negative'), -5);
    timers.setTimeoutAt(at('past'), 5);
    timers.setTimeoutAt(at('date'), new Date(START + 50), 'x');
    await advance(MAX + 20);
  },
);

both("a callback gets the scheduling call's this", 'owner | owner', async (timers) => {
  const owner = { name: 'owner', ...timers };
  const callback = function () {
    log(this.name);
  };
  owner.setTimeout(callback, 5);
  owner.setInterval(callback, 5);
  await advance(5);
});

both(
  'either clear function takes either handle, and ignores the rest',
  'undefined',
  async (timers) => {
    const handle = timers.setTimeout(boom, 5);
    timers.clearInterval(handle);
    timers.clearTimeout(timers.setInterval(boom, 5));
    for (const other of [undefined, null, 5, {}]) timers.clearTimeout(other);
    log(handle.clear());
    await advance(10);
  },
);

both(
  'an interval survives a throw, and can clear itself',
  'tick @10 | tick @20 | 10 | uncaught boom',
  async (timers) => {
    let count = 0;
    const handle = timers.setInterval(
      () => (at('tick')(), ++count === 1 ? boom() : handle.clear()),
      10,
    );
    await advance(50);
    log(handle.interval);
  },
);

both(
  'a Timeout is armed, moved and fired by its methods',
  '40 | fired 1 @45 | fired 1 @55',
  async ({ Timeout }) => {
    const timeout = new Timeout(at('fired'), [1]);
    await advance(5);
    timeout.fireIn(100);
    timeout.fireAt(START + 40);
    log(timeout.timestamp - START);
    timeout.reschedule(40);
    await advance(50);
    timeout.fireIn(10);
    timeout.fireNow();
    await advance(50);
  },
);

both(
  'maxInterval splits a wait, and a clock set back lengthens it',
  'fired @100',
  async (timers) => {
    vi.spyOn(timers, 'maxInterval', 'get').mockReturnValue(30);
    timers.setTimeout(at('fired'), 100);
    vi.setSystemTime(START - 20);
    await advance(120);
  },
);

ours(
  'NaN and a missing delay mean 0, and a numeric string is a number',
  'NaN @0 | missing @0 | string @20',
  async (timers) => {
    timers.setTimeout(at('string'), '20');
    timers.setTimeout(at('NaN'), NaN);
    timers.setTimeout(at('missing'));
    await advance(20);
  },
);
