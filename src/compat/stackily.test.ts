import { advance, at, attempt, boom, contract, log } from '../../test/fixtures/contract.js';
import Stackily from './stackily.js';

const { ours } = contract(Stackily);

const slowly = (index, run) => {
  at('start')(run.item(index));
  setTimeout(() => run.next(index, run.options.items[index] * 2), run.item(index));
};

ours(
  'a slab starts when the last has wholly finished',
  'start 30 @0 | start 10 @0 | each 1 | each 0 | start 5 @30 | each 2 | all 2 [60,20,10] job extra',
  async () => {
    const afterAll = (index, run) =>
      log(
        'all',
        index,
        run.requests.map(({ output }) => output),
        run.name,
        run.options.tag,
      );
    new Stackily(slowly, (index) => log('each', index), afterAll, 'job').process({
      items: [30, 10, 5],
      slab: 2,
      tag: 'extra',
    });
    await advance(100);
  },
);

ours(
  'a range is inclusive, may start at 0, and runs all together with no slab',
  '0 | 1 | 2 | 7',
  () => {
    const processor = new Stackily((index, run) => log(run.item(index)));
    processor.process({ from: 0, to: 2 });
    processor.process({ from: 7, slab: 0 });
  },
);

ours('empty input gives afterAll -1 at once', '-1 {}', () => {
  new Stackily(boom, null, (index, run) => log(index, run.parent)).process({ items: [] });
});

ours(
  'ok() stores without counting, error() counts, and an item completes once',
  'each {"id":0,"output":"half"} | each {"id":0,"output":null,"error":"bad"} | all',
  () => {
    const worker = (index, run) => {
      run.ok(index, 'half');
      run.error(index, 'bad');
      run.next(index, 'again');
    };
    new Stackily(
      worker,
      (index, run) => log('each', run.request(index)),
      () => log('all'),
    ).process({ items: [1] });
  },
);

ours(
  "a worker's exception is not caught, in the first slab or a later one",
  'Error | uncaught boom',
  async () => {
    attempt(() => new Stackily(boom).process({ items: [1] }));
    new Stackily((index, run) => (index ? boom() : run.next(index))).process({
      items: [1, 2],
      slab: 1,
    });
    await advance(5);
  },
);

ours('overlapping child runs keep their own state and their parent item', '[20,10]', async () => {
  const child = new Stackily(
    (index, run) => setTimeout(() => run.next(index, run.item(index)), run.item(index)),
    null,
    (_, run) => run.parent.next(run.parent.index, run.requests[0].output),
  );
  const launch = (index, run) =>
    setTimeout(() => child.process({ items: [run.options.items[index]] }, run));
  new Stackily(launch, null, (_, run) => log(run.requests.map(({ output }) => output))).process({
    items: [20, 10],
  });
  await advance(50);
});

ours(
  'a chain waits for done(), forwards falsy outputs and delays one step',
  'idle | [""] | [0] | [false] | [null] | done [0,0,50,0,0]',
  async () => {
    const give = (output) => (input) => (log([input]), output);
    const chain = new Stackily()
      .all([give(0), give(false)])
      .delay(50)
      .then(give(null))
      .delay('9')
      .then(give())
      .then('skipped');
    await advance(10);
    log('idle');
    chain.catch(boom).done((requests) =>
      log(
        'done',
        requests.map(({ delay }) => delay),
      ),
    );
    await advance(100);
  },
);

ours('require_next waits for next(), once', 'second later @21 | done', async () => {
  new Stackily({ require_next: true })
    .then((_, next) => setTimeout(() => (next('later'), next('twice')), 20))
    .then((input, next) => (at('second')(input), next()))
    .done(() => log('done'));
  await advance(50);
});

for (const [on_error_stop, expected] of [
  [true, 'catch 1 boom | done'],
  ['yes', '[""] | catch 1 boom | done'],
]) {
  ours(
    `with on_error_stop: ${on_error_stop}, catch gets the first failure and done runs`,
    expected,
    async () => {
      new Stackily({ on_error_stop })
        .all([() => 1, boom, (input) => log([input]), boom])
        .catch((requests, index) => log('catch', index, requests[index].error.message))
        .done(() => log('done'));
      await advance(20);
    },
  );
}
