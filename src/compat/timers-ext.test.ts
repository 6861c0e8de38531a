import { describe } from 'vitest';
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

const entries = import.meta.glob('./timers-ext/**/*.ts', { eager: true, import: 'default' });

function describeEntry(path, declare) {
  describe(path, () =>
    declare(contract(entries[`./timers-ext/${path}.ts`], () => requireFresh(`timers-ext/${path}`))),
  );
}

function record(value) {
  at(this.name)(value);
}

const call = (wrapper, name, value) => wrapper.call({ name }, value);

describeEntry('max-timeout', ({ both }) => both('is MAX', String(MAX), log));

describeEntry('valid-timeout', ({ both }) => {
  both('converts, and refuses too much', `[1,7,0,0,0,${MAX}] | TypeError | TypeError`, (valid) => {
    log([1.9, '7', NaN, undefined, -3, MAX].map((value) => valid(value)));
    for (const value of [MAX + 1, Infinity]) attempt(() => valid(value));
  });
});

for (const path of ['delay', 'once', 'throttle']) {
  describeEntry(path, ({ both }) => {
    both('checks its arguments at once', 'TypeError | TypeError', (wrap) => {
      attempt(() => wrap('no function', 1));
      attempt(() => wrap(record, Infinity));
    });
  });
}

describeEntry('delay', ({ both }) => {
  both(
    'runs each call apart, and suits the global clearTimeout',
    'undefined | tick 4 @0 | zero 5 @0 | a 1 @10 | c 3 @10',
    async (delay) => {
      const later = delay(record, 10);
      call(later, 'a', 1);
      clearTimeout(call(later, 'b', 2));
      call(later, 'c', 3);
      call(delay(record, null), 'zero', 5);
      log(call(delay(record), 'tick', 4));
      await advance(10);
    },
  );
});

describeEntry('once', ({ both, ours }) => {
  both('debounces with the last call', 'b 2 @15 | c 3 @35', async (once) => {
    const wrapper = once(record, 10);
    for (const [name, value, wait] of [
      ['a', 1, 5],
      ['b', 2, 20],
      ['c', 3, 20],
    ]) {
      call(wrapper, name, value);
      await advance(wait);
    }
  });
  both('merges until the next tick with the first call', 'a 1 @0 | c 3 @0', async (once) => {
    const wrapper = once(record, null);
    call(wrapper, 'a', 1);
    call(wrapper, 'b', 2);
    await advance(0);
    call(wrapper, 'c', 3);
    await advance(0);
  });
  ours(
    'keeps the arguments of a call from inside, even before a throw',
    'run 1 @10 | run 2 @20 | uncaught boom',
    async (once) => {
      const wrapper = once((n) => (at('run')(n), n === 1 && (wrapper(2), boom())), 10);
      wrapper(1);
      await advance(30);
    },
  );
});

describeEntry('throttle', ({ both }) => {
  both(
    'runs at once, then the latest call of each window',
    'a 1 @0 | undefined | c 3 @10 | d 4 @20 | e 5 @45',
    async (throttle) => {
      const wrapper = throttle(record, 10);
      log(call(wrapper, 'a', 1));
      call(wrapper, 'b', 2);
      call(wrapper, 'c', 3);
      await advance(15);
      call(wrapper, 'd', 4);
      await advance(30);
      call(wrapper, 'e', 5);
    },
  );
});

class OwnPromise extends Promise {}

describeEntry('promise/sleep', ({ both }) => {
  both(
    'resolves after a tick or the timeout',
    'true | tick undefined @0 | timed undefined @10',
    async (sleep) => {
      sleep(10).then(at('timed'));
      sleep().then(at('tick'));
      log(sleep.call(OwnPromise.resolve(), 1) instanceof OwnPromise);
      await advance(10);
    },
  );
});

describeEntry('promise_/timeout', ({ both }) => {
  both(
    'mirrors its promise, or rejects with a code',
    'TypeError | true | value 1 @0 | PROMISE_TIMEOUT @0 | PROMISE_TIMEOUT @10',
    async (timeout) => {
      attempt(() => timeout.call({}, 1));
      const mirror = timeout.call(OwnPromise.resolve(1), 10);
      log(mirror instanceof OwnPromise);
      await mirror.then(at('value'));
      for (const ms of [10, undefined])
        timeout.call(new Promise(() => {}), ms).catch(({ code }) => at(code)());
      await advance(10);
    },
  );
});
