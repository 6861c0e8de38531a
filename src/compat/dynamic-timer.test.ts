import { advance, at, contract, log, requireFresh } from '../../test/fixtures/contract.js';
import dynamicTimer from './dynamic-timer.js';

const { both, ours } = contract(dynamicTimer, () => requireFresh('dynamic-timer'));

/** Logs each tick as attempts, coming wait and time, and each toll. */
function watch(create, options) {
  const timer = create({ seed: 10, delay: 5, autostart: true, ...options });
  timer.on('tick', () => at(timer.attempts)(timer.delay));
  timer.on('toll', (state) => log('toll', state, timer.state));
  return timer;
}

const run = (options, ms) => async (create) => (watch(create, options), advance(ms));

both('procession', '1 30 @5 | 2 50 @35 | 3 70 @85', run({ strategy: 'procession' }, 100));
both('da yan', '1 20 @5 | 2 40 @25 | 3 80 @65', run({}, 100));
both('fibonacci', '1 10 @5 | 2 20 @15 | 3 30 @35 | 4 50 @65', run({ strategy: 'FIBONACCI' }, 100));
both('lucas', '1 30 @5 | 2 40 @35 | 3 70 @75', run({ strategy: 'lucas' }, 100));
both('overload holds the last term', '1 20 @5 | 2 20 @25 | 3 20 @45', run({ maxAttempts: 2 }, 50));
both(
  'overrun: stop',
  '1 20 @5 | 2 20 @25 | toll stop stop',
  run({ maxAttempts: 2, overrun: 'stop' }, 100),
);
both(
  'overrun: reset',
  '1 20 @5 | 2 20 @25 | 1 20 @30',
  run({ maxAttempts: 2, overrun: 'reset' }, 40),
);
ours(
  '"dayan" is a name, and equalling maxDelay is no overrun',
  '1 20 @5 | 2 20 @25 | toll stop stop',
  run({ strategy: 'dayan', maxDelay: 20, overrun: 'stop' }, 100),
);
ours(
  'overload waits a finite maxDelay',
  '1 20 @5 | 2 99 @25 | 3 99 @124',
  run({ maxAttempts: 2, maxDelay: 99 }, 150),
);

both(
  'options are normalised',
  '1000 1000 da yan 141 Infinity overload false | undefined undefined | 19',
  (create) => {
    const timer = new create({
      delay: 'x',
      strategy: 'x',
      maxAttempts: 0,
      maxDelay: 0,
      overrun: 'x',
    });
    const { delay, seed, strategy, maxAttempts, maxDelay, overrun, autostart } = timer.options;
    log(delay, seed, strategy, maxAttempts, maxDelay, overrun, autostart);
    log(timer.state, timer.attempts);
    log(create({ strategy: create.strategy.LUCAS, maxAttempts: 1e9 }).options.maxAttempts);
  },
);

both(
  'resume() waits a whole period',
  '1 20 @5 | toll pause pause | toll resume resume | running | 2 40 @135 | toll stop stop | 0',
  async (create) => {
    const timer = watch(create);
    await advance(15);
    timer.start();
    timer.pause();
    await advance(100);
    timer.resume();
    log(timer.state);
    await advance(25);
    timer.stop();
    timer.stop();
    log(timer.attempts);
    await advance(500);
  },
);

ours(
  'start() works after reset(true), and a resume before the first tick waits delay',
  'stop lucas | toll pause pause | toll resume resume | 1 20 @8',
  async (create) => {
    const timer = watch(create);
    timer.reset(true);
    log(timer.state, timer.strategy.LUCAS);
    timer.start();
    await advance(3);
    timer.pause();
    timer.resume();
    await advance(10);
  },
);

ours('stopping within an overrun tick holds', '1 0 @5 | toll stop stop', async (create) => {
  const timer = watch(create, { maxAttempts: 1, overrun: 'reset' });
  timer.on('tick', () => timer.stop());
  await advance(100);
});
