import { expect, test } from 'vitest';
import { clock, log, note, useVirtualClock } from '../../../test/fixtures/clock.js';
import { debounce, throttle } from '../../index.js';

useVirtualClock();

function record(label) {
  note(`${this?.prefix ?? ''}${label}`)();
}

test.each([
  ['debounce', debounce, ['.c@22']],
  ['throttle', throttle, ['.a@0', '.b@10', '.c@20']],
])('%s() makes the latest call, with its this', (_, limit, expected) => {
  const owner = { prefix: '.', call: limit(record, 10) };
  for (const label of 'abc') {
    owner.call(label);
    clock.advance(6);
  }
  clock.runAll();
  expect(log).toEqual(expected);
});

test.each([
  ['debounce', debounce, ['b@0', 'd@10']],
  ['throttle', throttle, ['a@0', 'b@0', 'd@0']],
])('%s() can be flushed once, cancelled, and used again', (_, limit, expected) => {
  const call = limit(record, 10);
  call('a');
  call('b');
  call.flush();
  call.flush();
  call('c');
  call.cancel();
  call('d');
  clock.runAll();
  expect(log).toEqual(expected);
});

test.each([
  ['debounce', (call) => debounce(call, 20, { maxWait: 50 }), [50, 100, 150]],
  ['debounce without maxWait', (call) => debounce(call, 20), []],
  ['throttle', (call) => throttle(call, 50), [0, 50, 100, 150]],
  ['throttle without leading', (call) => throttle(call, 50, { leading: false }), [50, 100, 150]],
  [
    'throttle without trailing',
    (call) => throttle(call, 50, { trailing: false }),
    [0, 50, 100, 150],
  ],
  ['throttle with no delay', (call) => throttle(call), [0]],
])('in a long synchronous loop, %s runs at %j', (_, limit, times) => {
  const call = limit(() => log.push(clock.now()));
  for (; clock.now() < 160; clock.stall(1)) call();
  expect(log).toEqual(times);
});

test.each([debounce, throttle])('a signal drops the call that waits, and later ones', (limit) => {
  const controller = new AbortController();
  const call = limit(record, 10, { leading: true, signal: controller.signal });
  call('a');
  call('b');
  controller.abort();
  call.flush();
  clock.advance(20);
  call('c');
  clock.runAll();
  expect(log).toEqual(['a@0']);
});

test('bad arguments are named', () => {
  expect(() => throttle(record, 10, { maxWait: 5 })).toThrow('options.maxWait is unknown');
  expect(() => debounce(record, 10, { maxWait: -1 })).toThrow('options.maxWait must be');
  expect(() => debounce(record, 10, { leading: 1 })).toThrow('options.leading must be');
  for (const limit of [debounce, throttle]) expect(() => limit(5)).toThrow('callback must be');
});
