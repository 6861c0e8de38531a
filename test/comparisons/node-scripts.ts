import fc from 'fast-check';

const WAITS = [
  ...['setTimeout', 'setTimeout', 'setTimeout', 'setInterval'],
  ...['promisify', 'timers/promises', 'scheduler.wait'],
];
const FATES = [
  ...['fire', 'fire', 'fire', 'refresh', 'unref', 'take its number'],
  ...['clear', 'clear by number', 'clear by string', 'close'],
];

const pick = (choices) => fc.noBias(fc.constantFrom(...choices));

/** Seeded random scripts for `programs/in-node.js`. */
export function createNodeScripts(seed, count) {
  const script = fc.record({
    delay: pick([0, 1, 2, 2.5, 5, 10]),
    busyFor: pick([0, 0.2, 0.4, 0.6, 0.8]),
    waits: fc.array(fc.tuple(pick(WAITS), pick(FATES)), { minLength: 2, maxLength: 8 }),
  });
  return fc.sample(script, { seed, numRuns: count });
}
