import { advance, at, boom, contract, log } from '../../test/fixtures/contract.js';
import entry, { clearVariableInterval, setVariableInterval } from './variable-interval.js';

const { ours } = contract(entry);
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

ours(
  'both functions count from 1, and a negative delay ends it',
  'next 1 p | true | exec 1 p @10 | next 2 p | exec 2 p @11 | next 3 p',
  async () => {
    const id = setVariableInterval(
      at('exec'),
      (n, param) => (log('next', n, param), [10, undefined, -1][n - 1]),
      'p',
    );
    log(/^[a-z\d]{10}$/.test(id));
    await advance(100);
  },
);

ours('both functions are awaited', 'exec @15 | exec @50', async () => {
  setVariableInterval(
    () => (at('exec')(), wait(20)),
    () => wait(5).then(() => 10),
  );
  await advance(60);
});

ours(
  'a number is a fixed delay, and a negative first delay means no run',
  'exec 1 @10 | exec 2 @20',
  async () => {
    setVariableInterval(at('exec'), 10);
    setVariableInterval(at('never'), () => -1);
    await advance(25);
  },
);

ours('clearing works at any moment, and unknown ids are ignored', 'exec @10', async () => {
  clearVariableInterval(setVariableInterval(boom, 1));
  const duringNext = setVariableInterval(boom, () => wait(20).then(() => 1));
  const duringExec = setVariableInterval(() => (at('exec')(), wait(20)), 10);
  await advance(15);
  [duringNext, duringExec, duringExec, 'unknown'].forEach(clearVariableInterval);
  await advance(100);
});

ours(
  'an error in either function ends it, as an unhandled rejection',
  'exec @10 | boom | boom',
  async () => {
    const listeners = process.listeners('unhandledRejection');
    const reasons = [];
    process
      .removeAllListeners('unhandledRejection')
      .on('unhandledRejection', (error) => reasons.push(error));
    setVariableInterval(() => (at('exec')(), boom()), 10);
    setVariableInterval(at('never'), async () => boom());
    await advance(50);
    process.removeAllListeners('unhandledRejection');
    for (const listener of listeners) process.on('unhandledRejection', listener);
    for (const { message } of reasons) log(message);
  },
);
