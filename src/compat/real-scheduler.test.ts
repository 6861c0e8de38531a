import { advance, at, attempt, boom, contract, log, stall } from '../../test/fixtures/contract.js';
import RealScheduler from './real-scheduler.js';

const { ours } = contract(RealScheduler);
const record = (scheduler) =>
  at(scheduler.getNumberOfCalls())(scheduler.getTimeElapsed(), scheduler.getSyntheticTimeElapsed());

ours(
  'one late tick does not swing the later ones, and a throw ends nothing',
  '1 130 100 @130 | 2 200 200 @200 | 3 300 300 @300 | uncaught boom',
  async () => {
    new RealScheduler(
      (scheduler) => (record(scheduler), scheduler.getNumberOfCalls() === 2 && boom()),
      100,
    );
    stall(130);
    await advance(200);
  },
);

ours(
  'a first call without waiting is counted',
  '1 0 0 @0 | 2 10 10 @10 | 2 | stopped | stopped',
  async () => {
    const scheduler = new RealScheduler(record, 10, {
      waitForTheFirstCall: false,
      onStop: () => log('stopped'),
    });
    const statistics = scheduler.getStatistics();
    await advance(15);
    log(statistics.numberOfCalls);
    scheduler.stop();
    scheduler.stop();
    await advance(50);
  },
);

ours(
  'late ticks are caught up, after onDeltaError',
  'delta | 1 25 10 @25 | 2 26 20 @26 | 3 30 30 @30 | {"delay":10,"numberOfCalls":3,"timeElapsed":30,"minDelta":0,"maxDelta":15,"deltaErrorCount":1}',
  async () => {
    const scheduler = new RealScheduler(record, 10, { onDeltaError: () => log('delta') });
    stall(25);
    await advance(5);
    log(scheduler.getStatistics());
  },
);

ours("stop() inside onDeltaError suppresses that tick's callback", '', async () => {
  new RealScheduler(record, 10, { onDeltaError: (scheduler) => scheduler.stop() });
  stall(50);
  await advance(50);
});

ours(
  'bad arguments are refused, and a delay of 0 is not',
  `${'AssertionError | '.repeat(6)}no error`,
  () => {
    const cases = [
      [5, 1],
      [boom, -1],
      [boom, NaN],
      [boom, '1'],
      [boom, 1, { waitForTheFirstCall: 0 }],
      [boom, 1, { onStop: 1 }],
      [boom, 0],
    ];
    for (const args of cases) attempt(() => new RealScheduler(...args));
  },
);
