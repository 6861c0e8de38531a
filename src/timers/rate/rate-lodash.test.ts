import FakeTimers from '@sinonjs/fake-timers';
import fc from 'fast-check';
import debounce from 'lodash/debounce.js';
import throttle from 'lodash/throttle.js';
import { expect, test } from 'vitest';
import * as ours from '../../index.js';

const lodash = { debounce, throttle };
const DELAY = 10;

/** Plays calls, cancels and flushes on a fake clock. Gives each run as [the call's number, time]. */
function play(library, kind, options, steps) {
  const fake = FakeTimers.install({ now: 1e6, toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  try {
    const runs = [];
    const limited = library[kind]((index) => runs.push([index, Date.now() - 1e6]), DELAY, options);
    steps.forEach(([action, gap], index) => {
      if (action === 'call') limited(index);
      else limited[action]();
      fake.tick(gap);
    });
    fake.runAll();
    return runs;
  } finally {
    fake.uninstall();
  }
}

const edges = fc.record({ leading: fc.boolean(), trailing: fc.boolean() }, { requiredKeys: [] });
const stepsOf = (...actions) =>
  fc.array(fc.tuple(fc.constantFrom(...actions), fc.nat(14)), { minLength: 5, maxLength: 40 });
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 5, numRuns: 150 });
const gapsOf = (runs) => runs.slice(1).map(([, time], index) => time - runs[index][1]);

test('debounce runs as in lodash, with any edges, and with cancel()', () => {
  check(edges, stepsOf('call', 'call', 'call', 'cancel'), (options, steps) => {
    expect(play(ours, 'debounce', options, steps)).toEqual(
      play(lodash, 'debounce', options, steps),
    );
  });
});

test('flush() makes the call that waits as in lodash', () => {
  check(stepsOf('call', 'call', 'flush'), (steps) => {
    expect(play(ours, 'debounce', {}, steps)).toEqual(play(lodash, 'debounce', {}, steps));
  });
});

test('with a maxWait of two delays or more, debounce runs as in lodash', () => {
  check(edges, fc.integer({ min: 20, max: 45 }), stepsOf('call'), (some, maxWait, steps) => {
    const options = { ...some, maxWait };
    expect(play(ours, 'debounce', options, steps)).toEqual(
      play(lodash, 'debounce', options, steps),
    );
  });
});

test('with a shorter maxWait, no call waits longer than that, where in lodash one can', () => {
  let isLodashOver = false;
  check(fc.nat(19), stepsOf('call'), (maxWait, steps) => {
    const isOver = (library) => {
      const runs = play(library, 'debounce', { maxWait }, steps);
      const calledAt = (index) => steps.slice(0, index).reduce((sum, [, gap]) => sum + gap, 0);
      const staysBusy = (index, before) => calledAt(index) - calledAt(before) < DELAY;
      return runs.slice(1).some(([, time], at) => {
        const [before, ranAt] = runs[at];
        return staysBusy(before + 1, before) && time - ranAt > Math.max(maxWait, DELAY);
      });
    };
    expect(isOver(ours)).toBe(false);
    isLodashOver ||= isOver(lodash);
  });
  expect(isLodashOver).toBe(true);
});

test('throttle begins and ends as in lodash, and unlike it never runs closer than the delay', () => {
  let [same, isLodashCloser] = [0, false];
  check(edges, stepsOf('call'), (options, steps) => {
    const [mine, theirs] = [ours, lodash].map((each) => play(each, 'throttle', options, steps));
    expect(Math.min(...gapsOf(mine))).toBeGreaterThanOrEqual(DELAY);
    expect(mine[0]).toEqual(theirs[0]);
    if (options.trailing !== false) expect(mine.at(-1)[0]).toBe(theirs.at(-1)[0]);
    isLodashCloser ||= Math.min(...gapsOf(theirs)) < DELAY;
    if (options.trailing === false) {
      expect(mine).toEqual(theirs);
      same++;
    }
  });
  expect([same > 20, isLodashCloser]).toEqual([true, true]);
});
