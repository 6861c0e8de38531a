// Every fake clock beside the virtual clock. The differences that are allowed for here are those
// that docs/testing.md and src/host/fake-timers.ts list.
import { beforeAll, describe, expect, test } from 'vitest';
import { differences, examples, run, SEED, SUBJECT } from './run.js';
import { createScripts, KINDS_WITHOUT_DATES } from './scripts.js';

const WITH_DATE = ['Sinon', 'Sinon with reset()', 'Jasmine', 'node:test', 'fakeAsync'];
const WITHOUT_DATE = ['Jasmine without mockDate', 'node:test without Date', 'a mock function'];

describe('a clock that fakes Date gives the same logs as the virtual clock', () => {
  const scripts = createScripts({ seed: SEED, count: 150 });
  let expected;
  beforeAll(async () => {
    expected = await run('on-a-clock', SUBJECT, { clock: 'virtual', scripts });
    expect(expected.flat(2).length).toBeGreaterThan(100 * scripts.length);
  });

  test.each(WITH_DATE)('%s', async (clock) => {
    const logs = await run('on-a-clock', SUBJECT, { clock, scripts });
    expect(examples(differences(scripts, logs, expected))).toEqual([]);
  });
});

describe('a clock that leaves Date real does too, for calls at the start and in callbacks', () => {
  const scripts = createScripts({ seed: SEED, count: 100, kinds: KINDS_WITHOUT_DATES, times: [0] });

  test.each(WITHOUT_DATE)('%s', async (clock) => {
    const expected = await run('on-a-clock', SUBJECT, { clock: 'virtual without Date', scripts });
    // This one is taken for a real clock until its timer fires, so real time counts until then.
    const pace = clock === 'a mock function' ? 0.001 : undefined;
    const logs = await run('on-a-clock', SUBJECT, { clock, scripts, pace });
    expect(examples(differences(scripts, logs, expected))).toEqual([]);
  });
});

test.each(['virtual', ...WITH_DATE, ...WITHOUT_DATE])(
  'under %s, what a module creates works in every test, and real timers stay real',
  async (clock) => {
    const seen = await run('across-tests', SUBJECT, { clock });
    expect(seen).toEqual({
      throttle: [0, 1, 2, 3, 4, 'real time'],
      debounce: [1, 2, 3, 4, 'real time'],
      ticks: [4, 4, 4, 4],
      'hours left': [24, 24, 24, 24, 24],
      'passed dates': WITHOUT_DATE.includes(clock) ? undefined : [1, 2],
      'real timeout': ['real time'],
      'real date': ['real time'],
    });
  },
);
