import nextTick from './bem-next-tick.js';
import { advance, boom, contract, log } from '../../test/fixtures/contract.js';

const { ours } = contract(nextTick);

ours(
  'a batch shares a wake-up, and what it submits gets the next',
  'sync | twice 0 | twice 0 | between | next batch',
  async () => {
    const twice = (...args) => log('twice', args.length);
    nextTick(() => nextTick(() => log('next batch')));
    nextTick(twice, 'ignored');
    process.nextTick(() => log('between'));
    nextTick(twice);
    log('sync');
    await advance(0);
  },
);

ours(
  'a throw or a non-function is uncaught, and the batch goes on',
  'ran | uncaught boom | uncaught callback is not a function',
  async () => {
    [boom, 5, () => log('ran')].forEach((callback) => nextTick(callback));
    await advance(0);
  },
);
