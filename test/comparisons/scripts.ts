/**
 * Seeded random scripts, which `programs/play.js` acts out. A script has several actors that run at
 * the same time. Each is one timer or handle, with the calls that are made on it.
 */
import fc from 'fast-check';

const PAUSES = ['pause', 'resume', 'resume', 'group.pause', 'group.resume', 'group.resume'];
const SERIES = [...PAUSES, 'start', 'start', 'stop'];
const INTERVAL = [...SERIES, 'reset', 'reschedule', 'reschedule(delay)', 'setSchedule'];
const RATE_LIMITED = ['call', 'call', 'call', 'call', 'call', 'flush', 'cancel'];

/** The calls that each kind of actor takes. */
const CALLS = {
  setTimeout: ['read', 'read', 'clear'],
  setInterval: ['read', 'read', 'read', 'clear'],
  setTimeoutAt: ['read', 'read', 'read', 'clear'],
  timeout: [...PAUSES, 'reschedule', 'reschedule(delay)'],
  'interval of a period': INTERVAL,
  'interval of a list': INTERVAL,
  'interval of a function': INTERVAL,
  'interval of dates': INTERVAL,
  'countdown to a date': [...SERIES, 'setDate'],
  'countdown of a duration': [...SERIES, 'setDate', 'restart'],
  debounce: RATE_LIMITED,
  throttle: RATE_LIMITED,
};

export const KINDS = Object.keys(CALLS);
export const KINDS_WITHOUT_DATES = KINDS.filter((kind) => !/At|date|countdown/.test(kind));

/** These set no timer of 0 ms, which Sinon would make 1 ms inside a callback. */
const CALLS_IN_CALLBACK = ['pause', 'stop', 'reset', 'reschedule(delay)', 'setSchedule'];

const number = fc.noBias(fc.nat(9999));
const pick = (choices) => fc.noBias(fc.constantFrom(...choices));

function actor(kind, times, without) {
  const names = CALLS[kind].filter((name) => !without.includes(name));
  const inCallback = ['read', ...names.filter((name) => CALLS_IN_CALLBACK.includes(name))];
  return fc.record({
    kind: fc.constant(kind),
    seed: number,
    calls: fc.array(fc.tuple(pick(times), pick(names), number), { minLength: 2, maxLength: 12 }),
    callsInCallback: fc.array(fc.tuple(pick([1, 2, 3, 5]), pick(inCallback), number), {
      maxLength: 2,
    }),
  });
}

/**
 * `times` are when calls can be made. By default they are few, so that calls often follow each
 * other, or a tick, at one instant. `disturbances` are methods of the virtual clock.
 */
export function createScripts({
  seed,
  count,
  kinds = KINDS,
  times = [0, 0, 7, 60, 60, 120, 333, 600, 600, 1201, 2400],
  without = [],
  disturbances = [],
  length = 3600,
}) {
  const script = fc.record({
    actors: fc.tuple(...kinds.map((kind) => actor(kind, times, without))),
    disturbances: disturbances.length
      ? fc.array(fc.tuple(pick(times), pick(disturbances), number), { maxLength: 3 })
      : fc.constant([]),
    length: fc.constant(length),
    seed: number,
  });
  return fc.sample(script, { seed, numRuns: count });
}
