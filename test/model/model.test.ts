import fc from 'fast-check';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { buildReleased } from '../../scripts/released.js';
import * as main from '../../src/index.js';
import * as testing from '../../src/testing.js';
import {
  CONTROLS,
  DISTURBANCES,
  EVERY_CALL,
  KINDS,
  OTHER_CALLS,
  PLACES,
  play,
  scripts,
} from './script.js';
import { createModelWorld, createRealWorld } from './worlds.js';

const RULES = ['rate skip', 'rate burst', 'delay skip', 'delay burst'];
const STATES = ['idle', 'running', 'paused', 'finished', 'cleared'];
const RUNS = Number(process.env.MODEL_RUNS ?? 2500);
const SEED = Number(process.env.MODEL_SEED ?? 3);

/** Every way to take one word from each list. Only a schedule function can call a control. */
const cross = (...lists) =>
  lists
    .reduce((rows, list) => rows.flatMap((row) => list.map((word) => [...row, word])), [[]])
    .filter((row) => !row.includes('schedule') || row[0].endsWith('function'))
    .map((row) => row.join(' | '));

/** The combinations that the scripts must reach. */
const COMBINATIONS = {
  'kind, rule, control, place': cross(KINDS, RULES, CONTROLS, PLACES),
  'kind, rule, disturbance, place': cross(KINDS, RULES, DISTURBANCES, PLACES),
  'kind, clear or abort, place': cross(KINDS, ['end'], PLACES),
  'setSchedule: kind, new kind, place': cross(KINDS, KINDS, PLACES),
  'control, state': cross(CONTROLS, STATES),
  'control of a timeout or a group, state': cross(OTHER_CALLS, ['running', 'paused', 'cleared']),
};

test('handles do what the reference model does, with every control from every place', async () => {
  const counts = new Map();
  const count = (...words) =>
    counts.set(words.join(' | '), (counts.get(words.join(' | ')) ?? 0) + 1);
  let ticks = 0;
  const property = fc.asyncProperty(scripts(EVERY_CALL), async (script) => {
    const rule = `${script.options.mode} ${script.options.missed}`;
    const world = createRealWorld({ ...main, ...testing });
    const log = await play(world, script, ({ kind, name, place, state, newKind }) => {
      count(name, state);
      if (state === 'cleared') return;
      count(kind, rule, name, place);
      if (newKind) count(kind, newKind, place);
      if (name === 'clear' || name === 'abort') count(kind, 'end', place);
    });
    const expected = await play(createModelWorld(), script);
    // Comparing two long arrays in `expect` is slow, so that is done only to show a difference.
    if (log.join() !== expected.join()) expect(log).toEqual(expected);
    ticks += log.filter((line) => line.startsWith('tick')).length;
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });

  if (process.env.MODEL_REPORT) report(counts, ticks);
  expect(
    Object.values(COMBINATIONS)
      .flat()
      .filter((each) => !counts.has(each)),
  ).toEqual([]);
  expect(ticks).toBeGreaterThan(5 * RUNS);
}, 120_000);

/** Prints how often the combinations were reached. `MODEL_REPORT=all` lists each of them. */
function report(counts, ticks) {
  const lines = [`${RUNS} scripts, ${ticks} ticks`];
  for (const [title, combinations] of Object.entries(COMBINATIONS)) {
    const times = combinations.map((each) => counts.get(each) ?? 0).sort((a, b) => a - b);
    const [least, median, most] = [times[0], times[times.length >> 1], times.at(-1)];
    lines.push(
      `${title}: ${times.length} combinations, least ${least}, median ${median}, most ${most}`,
    );
    if (process.env.MODEL_REPORT !== 'all') continue;
    lines.push(...combinations.map((each) => `  ${each}: ${counts.get(each) ?? 0}`));
  }
  console.log(lines.join('\n'));
}

/** Names the fault that makes a log differ from the model's, if it does. */
function faultIn(log, expected) {
  const index = log.findIndex((line, at) => line !== expected[at]);
  if (index < 0) return 'none';
  const timeOf = (line) => line?.split('@')[1];
  const beforeClosed = (line) => line?.split('closed')[0];
  const lastTick = log.slice(0, index).findLast((line) => line.startsWith('tick'));
  if (log.some((line) => line.startsWith('error schedule.nextRun'))) return 'blames the schedule';
  if (beforeClosed(log[index]) === beforeClosed(expected[index])) return 'generator left open';
  const isSecondTick = log[index].startsWith('tick') && timeOf(log[index]) === timeOf(lastTick);
  return isSecondTick ? 'two ticks at one instant' : 'wrong next tick';
}

test.skipIf(!buildReleased())(
  'the model finds the setSchedule faults of commit 272a0c0 (needs git history)',
  async () => {
    const released = await import(pathToFileURL('.cache/released/272a0c0/index.js').href);
    /** Plays only what that commit got right otherwise, and only the calls that `isKept` allows. */
    async function findFault(script, isKept) {
      const keptCalls = (place) =>
        script.calls[place].map((turn) => turn.filter(([name]) => isKept(name)));
      const plain = {
        ...script,
        options: { ...script.options, immediate: false },
        calls: Object.fromEntries(PLACES.map((place) => [place, keptCalls(place)])),
        hasSubscriber: false,
        hasLoop: false,
        ending: undefined,
      };
      const logs = [
        await play(createRealWorld(released), plain),
        await play(createModelWorld(), plain),
      ];
      return faultIn(...logs.map((log) => log.map((line) => line.replace(/ date \S+/, ''))));
    }

    const faults = {};
    for (const script of fc.sample(scripts(['setSchedule', 'stall', 'sleep']), {
      seed: 3,
      numRuns: 200,
    })) {
      // The same script agrees with the model once its calls of setSchedule are taken out.
      expect(await findFault(script, (name) => name !== 'setSchedule')).toBe('none');
      const fault = await findFault(script, () => true);
      faults[fault] = (faults[fault] ?? 0) + 1;
    }
    if (process.env.MODEL_REPORT) console.log(faults);
    expect(Object.keys(faults).sort()).toEqual([
      'blames the schedule',
      'generator left open',
      'none',
      'two ticks at one instant',
      'wrong next tick',
    ]);
  },
  60_000,
);
