import { vi } from 'vitest';
import { advance, at, boom, contract, log } from '../../test/fixtures/contract.js';
import * as entry from './set-worker-timer.js';

const { ours } = contract(entry);
const { setWorkerTimeout, setWorkerInterval, clearWorkerTimer } = entry;

ours(
  'ids lie between 0 and 1, and clear either kind',
  'true | falsy @0 | tick x @10 | uncaught boom',
  async () => {
    const id = setWorkerInterval(
      (value) => (at('tick')(value), clearWorkerTimer(id), boom()),
      10,
      'x',
    );
    log(id > 0 && id < 1);
    clearWorkerTimer(setWorkerTimeout(at('cleared'), 5));
    for (const other of [undefined, 0, 0.5, String(id)]) clearWorkerTimer(other);
    setWorkerTimeout(at('falsy'), NaN);
    await advance(50);
  },
);

ours(
  'a string is evaluated at each firing, and fails only then',
  'scheduled | evaluated 1 @10 | evaluated 1 @20 | uncaught missing is not defined',
  async () => {
    vi.stubGlobal('fromString', at('evaluated'));
    setWorkerInterval('function (n) { fromString(n) }', 10, 1);
    setWorkerTimeout('missing', 5);
    log('scheduled');
    await advance(20);
  },
);
