import { advance, at, attempt, contract, log, requireFresh } from '../../test/fixtures/contract.js';
import retimer from './retimer.js';

const { both, ours } = contract(retimer, () => requireFresh('retimer'));

both(
  'arguments are checked and passed on',
  'Error | Error | true | class 3 @5 | null 1 2',
  async (retimer) => {
    attempt(() => retimer('no function', 5));
    attempt(() => retimer(() => {}, '5'));
    const timer = retimer(
      function (...args) {
        log(this, ...args);
      },
      10,
      1,
      2,
    );
    log(timer instanceof retimer.Retimer);
    new retimer.Retimer(at('class'), 5, [3]);
    await advance(10);
  },
);

both(
  'reschedule() moves it later or earlier, and arms it after firing',
  'fired @70 | fired @110',
  async (retimer) => {
    const timer = retimer(at('fired'), 50);
    await advance(20);
    timer.reschedule(50);
    await advance(80);
    timer.reschedule(500);
    timer.reschedule(10);
    retimer(at('cleared'), 5).clear();
    await advance(600);
  },
);

ours(
  'with no argument it reuses the last requested duration, and 0 is a delay',
  'true | fired @70 | fired @150 | fired @200',
  async () => {
    const timer = retimer(at('fired'), 40);
    await advance(20);
    log(timer.reschedule(50));
    await advance(80);
    timer.reschedule();
    await advance(100);
    timer.reschedule(0);
    await advance(100);
  },
);

ours('after clear() it stays cancelled', 'false false', async () => {
  const timer = retimer(at('fired'), 50);
  timer.clear();
  log(timer.reschedule(10), timer.reschedule(100));
  await advance(200);
});
