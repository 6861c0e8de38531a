import { promisify } from 'node:util';
import { vi } from 'vitest';
import {
  advance,
  at,
  attempt,
  boom,
  contract,
  log,
  MAX,
  requireFresh,
} from '../../test/fixtures/contract.js';
import guardTimeout from './guard-timeout.js';

const { both, ours } = contract(guardTimeout, () => requireFresh('guard-timeout'));

const sleepMachine = (ms) => vi.setSystemTime(Date.now() + ms);

for (const [slept, expected] of [
  [1000, 'fired @1100'],
  [1001, 'fired @1201'],
]) {
  both(`after a sleep of ${slept} ms it is ${expected}`, expected, async (guard) => {
    guard(at('fired'), 100);
    sleepMachine(slept);
    await advance(500);
  });
}

both(
  'the rescheduler gets the first delay and the handle, each time',
  '100 true | 100 true | fired @520',
  async ({ create }) => {
    const guard = create({
      lagMs: 50,
      rescheduler: (ms, given) => (log(ms, given === handle), 10),
    });
    const handle = guard(at('fired'), 100);
    sleepMachine(200);
    await advance(105);
    sleepMachine(200);
    await advance(50);
  },
);

both(
  'close() cancels, a missing delay is unguarded, and options are checked',
  'true | undefined | Error | Error | unguarded @5000',
  async (guard) => {
    const handle = guard(boom, 10);
    log(Boolean(handle.timeout));
    log(handle.close());
    attempt(() => guard.create({ lagMs: MAX + 1 }));
    attempt(() => guard.create({ rescheduler: 5 }));
    guard(at('unguarded'));
    sleepMachine(5000);
    await advance(20);
  },
);

both(
  'util.promisify gives a promise that carries its handle',
  'resolved undefined @10',
  async (guard) => {
    promisify(guard)(10).then(at('resolved'));
    const closed = promisify(guard)(10);
    closed.then(at('closed'));
    closed.timeout.close();
    await advance(20);
  },
);

ours(
  'arguments arrive unchanged, and a long repeat is judged by its own delay',
  'fired 1 abc @7100',
  async ({ create }) => {
    create({ rescheduler: () => 5000 })(at('fired'), 100, 1, 'abc');
    sleepMachine(2000);
    await advance(10_000);
  },
);

ours('close() works detached, inside the rescheduler', 'closed', async ({ create }) => {
  create({ rescheduler: (ms, { close }) => (close(), log('closed'), ms) })(boom, 100);
  sleepMachine(2000);
  await advance(1000);
});
