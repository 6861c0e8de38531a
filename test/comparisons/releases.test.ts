// The released commits beside the current code. Every difference must be in corrections.ts.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { buildReleased } from '../../scripts/released.js';
import { CORRECTIONS } from './corrections.js';
import { createNodeScripts } from './node-scripts.js';
import { difference, differences, examples, run, SEED, SUBJECT } from './run.js';
import { createScripts, KINDS } from './scripts.js';

/** What the scripts leave out, because a release did not have it. */
const FEATURES = {
  d0aa133: {},
  // Its `setSchedule` was rewritten. test/model/ shows what was wrong with it.
  '272a0c0': {
    kinds: KINDS.filter((kind) => !kind.endsWith('duration')),
    without: ['setSchedule'],
  },
};

describe.skipIf(!buildReleased()).each(Object.keys(FEATURES))(
  '%s (needs git history)',
  (commit) => {
    async function runBoth(program, input) {
      return [await run(program, SUBJECT, input), await run(program, commit, input)];
    }

    function expectOnlyCorrections(found) {
      const corrections = Object.values(CORRECTIONS[commit]);
      const unexplained = found.filter((each) => each && !corrections.some((fits) => fits(each)));
      expect(examples(unexplained)).toEqual([]);
    }

    test.each(['virtual', 'Sinon'])('timers, handles and dates on the %s clock', async (clock) => {
      const scripts = createScripts({
        seed: SEED,
        ...(clock === 'virtual'
          ? { count: 1000, disturbances: ['stall', 'sleep'] }
          : { count: 200 }),
        ...FEATURES[commit],
      });
      const [logs, released] = await runBoth('on-a-clock', { clock, scripts });
      expect(released.flat(2).length).toBeGreaterThan(100 * scripts.length);
      expectOnlyCorrections(differences(scripts, logs, released));
    });

    test('installed timers in Node, in real time', async () => {
      const scripts = createNodeScripts(SEED, 200);
      const [{ logs }, released] = await runBoth('in-node', { scripts, installs: true });
      expect(released.logs.flat().length).toBeGreaterThan(3 * scripts.length);
      expectOnlyCorrections(
        scripts.map((each, at) => difference(each, logs[at], released.logs[at])),
      );
    });

    test('intervals over short delays in Node, in real time', async () => {
      const delays = fc.array(fc.constantFrom(0, 1, 2, 5, 20), { minLength: 2, maxLength: 4 });
      const lists = fc.sample(delays, { seed: SEED, numRuns: 100 });
      const [logs, released] = await runBoth('in-real-time', { lists });
      expect(logs.map((log) => log.at(-1))).toEqual(
        lists.map(({ length }) => `used ${length} delays`),
      );
      expectOnlyCorrections(lists.map((each, at) => difference(each, logs[at], released[at])));
    });
  },
);
