import { vi } from 'vitest';
import briskit from './briskit.js';
import stack from './briskit/stack.js';
import { advance, attempt, boom, contract, log } from '../../test/fixtures/contract.js';

const { ours } = contract(briskit);

ours(
  'tasks run in order, in one drain, ahead of an earlier timeout',
  'sync | a 0 | b | c | timeout',
  async () => {
    setTimeout(() => log('timeout'));
    briskit((...args) => (log('a', args.length), briskit(() => log('c'))), 'ignored');
    briskit(() => log('b'));
    log('sync');
    await advance(1);
  },
);

ours(
  'a throw is logged and thrown later, and a non-function fails in its turn',
  'Error | TypeError | ran | uncaught boom',
  async () => {
    vi.spyOn(console, 'error').mockImplementation((error) => log(error.name));
    [boom, 'no function', () => log('ran')].forEach((task) => briskit(task));
    await advance(1);
  },
);

ours(
  'defer() holds even a requested drain, on that fork alone',
  'root | flushed | fork',
  async () => {
    const fork = briskit.fork();
    fork(() => log('fork'));
    fork.defer();
    briskit(() => log('root'));
    await advance(5);
    fork.flush();
    log('flushed');
    await advance(0);
  },
);

for (const name of ['nextTick', 'nextTic', 'observer', 'timeout', undefined]) {
  ours(
    `use(${name}) drains, and an unknown name after it does not jam`,
    'TypeError | ran',
    async () => {
      const fork = briskit.fork();
      fork.use(name);
      attempt(() => fork.use('nope'));
      fork(() => log('ran'));
      await advance(1);
    },
  );
}

ours("use('worker') drains through a port", 'ran', async () => {
  const fork = briskit.fork();
  fork.use('worker');
  await new Promise((resolve) => fork(resolve));
  log('ran');
});

ours('a factory and its result both get the drain', 'documented | coded', () => {
  const fork = briskit.fork();
  fork.use(() => (drain) => drain());
  fork(() => log('documented'));
  fork.use((drain) => () => drain());
  fork(() => log('coded'));
});

ours('a stack drains once for each flush', 'queued | a | b | queued | c', () => {
  const tasks = new briskit.stack();
  tasks.flush();
  tasks.enqueue(() => (tasks.enqueue(() => log('b')), tasks.flush(), log('a')));
  log('queued');
  tasks.flush();
  tasks.enqueue(() => log('c'));
  log('queued');
  tasks.flush();
});

ours(
  'a stack with autoflush goes through its provider, unless deferred',
  'asked | a | deferred | asked | b',
  () => {
    const tasks = stack(true, (drain) => (log('asked'), drain()), 16);
    tasks.enqueue(() => log('a'));
    tasks.defer();
    tasks.enqueue(() => log('b'));
    log('deferred');
    tasks.flush();
  },
);
