import { expect, test } from 'vitest';
import { clock, log, note, useVirtualClock } from '../clock.fixture.js';
import { debounce, throttle } from '../index.js';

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
