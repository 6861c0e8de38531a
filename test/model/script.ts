/** Random scripts for an interval, a timeout and two groups, and the player that acts them out. */
import fc from 'fast-check';
import { START } from './worlds.js';

export const KINDS = ['period', 'array', 'generator', 'function', 'async function', 'dates'];
export const PLACES = ['outside', 'callback', 'subscriber', 'loop body', 'async work', 'schedule'];
export const DISTURBANCES = ['stall', 'sleep', 'clock corrected', 'clock set back'];
export const CONTROLS = [
  ...['start', 'stop', 'pause', 'resume', 'reset'],
  ...['reschedule', 'reschedule(delay)', 'setSchedule'],
];
const ENDINGS = ['clear', 'abort', 'outer.clear', 'inner.clear', 'timeout.clear'];
export const OTHER_CALLS = [
  ...['timeout.pause', 'timeout.resume', 'timeout.reschedule', 'timeout.reschedule(delay)'],
  ...['inner.pause', 'inner.resume', 'outer.pause', 'outer.resume'],
];

/** An interval that is stopped or paused does little, so the calls that undo that are commoner. */
export const EVERY_CALL = [
  ...[...CONTROLS, ...CONTROLS, ...CONTROLS, 'setSchedule', 'setSchedule'],
  ...['start', 'start', 'start', 'resume', 'resume', 'inner.resume', 'outer.resume'],
  ...[...OTHER_CALLS, ...DISTURBANCES, 'stall', 'sleep', 'throw'],
];

const STEPS = 24;

/** `calls` are the names to draw from. A call is a name and a number, which gives its argument. */
export function scripts(calls) {
  const number = fc.noBias(fc.nat(9999));
  const pick = (choices) => fc.noBias(fc.constantFrom(...choices));
  const call = fc.tuple(pick(calls), number);
  const turns = fc.array(fc.array(call, { maxLength: 2 }), {
    minLength: 6,
    maxLength: STEPS,
    size: 'max',
  });
  return fc.record({
    kind: pick(KINDS),
    seed: number,
    options: fc.record({
      mode: pick(['rate', 'delay']),
      missed: pick(['skip', 'burst']),
      maxBurst: pick([3, 100]),
      immediate: fc.boolean(),
    }),
    isAsync: fc.boolean(),
    hasSubscriber: pick([true, true, false]),
    hasLoop: pick([true, true, false]),
    steps: fc.array(number, { minLength: STEPS, maxLength: STEPS }),
    calls: fc.record(Object.fromEntries(PLACES.map((place) => [place, turns]))),
    // Nothing happens after these calls, so each place makes at most one, near the end.
    ending: fc.option(fc.tuple(pick(['clear', 'clear', 'abort', ...ENDINGS]), number), {
      nil: undefined,
      freq: 10,
    }),
  });
}

/** Lets every chain of promises that is not waiting for the script run to its end. */
async function drainMicrotasks() {
  for (let depth = 0; depth < 8; depth++) await null;
}

/** Plays a script, and returns a log of all that a user could see. `onCall` hears of each call. */
export async function play(world, script, onCall = () => {}) {
  const { options, isAsync, steps } = script;
  const log = [];
  const note = (...words) => log.push(`${words.join(' ')} @${world.now()}`);
  const queues = Object.fromEntries(PLACES.map((place) => [place, [...script.calls[place]]]));
  const controller = new AbortController();
  const closed = new Set();
  /** The async work in progress. The script decides when each piece ends. */
  const unsettled = [];
  const work = () => new Promise((resolve) => unsettled.push(resolve));
  let { kind, ending } = script;
  let [step, generators, isLooping, lastTick] = [0, 0, false, undefined];

  function createSchedule(seed) {
    const period = 2 + (seed % 7);
    const delays = Array.from({ length: 2 + (seed % 11) }, (_, index) => (seed * (index + 1)) % 9);
    function getDelay({ count, due, missed }) {
      note('asked', count, missed);
      // The docs do not say what a control does to a tick whose missed ticks are being counted.
      if (!count || (count === lastTick?.count && due === lastTick.due)) act('schedule');
      return count > 4 + (seed % 9) ? undefined : delays[(count + missed) % delays.length];
    }
    if (kind === 'period') return seed % 13 ? period : [0, Infinity][seed % 2];
    if (kind === 'array') return delays;
    if (kind === 'function') return getDelay;
    if (kind === 'async function')
      return (tick) => ((delay) => work().then(() => delay))(getDelay(tick));
    if (kind === 'dates') {
      const last = seed % 5 ? Infinity : START + 120;
      const nextRun = (after) => new Date((Math.floor(after / period) + 1) * period);
      return { nextRun: (after) => (nextRun(after) > last ? null : nextRun(after)) };
    }
    const [name, values] = [++generators, delays.values()];
    return {
      [Symbol.iterator]() {
        return this;
      },
      next: () => values.next(),
      return: () => closed.add(name),
    };
  }

  function perform(name, number) {
    if (name === 'stall') return world.pass(number % 3 ? number % 12 : number % 70);
    if (name === 'sleep') return world.moveWallClock(number % 70);
    if (name === 'clock corrected') return world.moveWallClock(-(number % 15));
    if (name === 'clock set back') return world.moveWallClock(-60_000);
    if (name === 'abort') return controller.abort();
    if (name === 'setSchedule') {
      kind = KINDS[number % KINDS.length];
      return handles.interval.setSchedule(createSchedule(Math.floor(number / KINDS.length)));
    }
    const [, target = 'interval', method, hasDelay] = /^(?:(\w+)\.)?(\w+)(\(delay\))?$/.exec(name);
    handles[target][method](hasDelay && number % 13);
  }

  function describeHandles() {
    return Object.values(handles).map((each) => `${each.state}:${each.remaining ?? each.size}`);
  }

  /** Makes the calls that are next for this place. */
  function act(place) {
    let calls = queues[place].shift() ?? [];
    if (ending && step > STEPS - 8 && PLACES[ending[1] % PLACES.length] === place) {
      [calls, ending] = [[ending], undefined];
    }
    for (const [name, number] of calls) {
      const { state } = handles[name.split('.').at(-2) ?? 'interval'];
      const before = { place, name, kind, state };
      if (name !== 'throw') perform(name, number);
      else if (place === 'callback' || place === 'subscriber') throw new Error(place);
      onCall({ ...before, newKind: name === 'setSchedule' && KINDS[number % KINDS.length] });
      note(place, name, ...describeHandles());
    }
  }

  const describeTick = ({ count, due, lateness, missed, date }) =>
    `${count} due ${due} late ${lateness} missed ${missed} date ${date - START}`;

  function callback(tick) {
    lastTick = tick;
    note('tick', describeTick(tick));
    act('callback');
    if (isAsync) return work().then(() => act('async work'));
  }

  async function runLoop() {
    isLooping = true;
    for await (const tick of handles.interval) {
      note('body', describeTick(tick));
      act('loop body');
      if (steps[step] % 2) await work().then(() => act('async work'));
      if (steps[step] % 23 === 0) break;
    }
    isLooping = false;
  }

  const outer = world.group();
  const inner = outer.add(world.group());
  const handles = {
    outer,
    inner,
    timeout: outer.add(world.timeout(() => note('fired'), 7)),
    interval: inner.add(
      world.interval(callback, createSchedule(script.seed), {
        ...options,
        autostart: false,
        signal: controller.signal,
        onError: (error) => note('error', error.message),
      }),
    ),
  };
  if (script.hasSubscriber) {
    handles.interval.subscribe(({ state, count }) => {
      note('heard', state, count, handles.interval.remaining);
      act('subscriber');
    });
  }
  handles.interval.start();

  for (; step < STEPS; step++) {
    if (script.hasLoop && !isLooping) runLoop();
    await drainMicrotasks();
    act('outside');
    // Controls sometimes come before the timers have noticed a stall or a sleep, and sometimes after.
    for (let left = steps[step] % 14; left > 0; left--) {
      world.runWhatIsDue();
      world.pass(1);
    }
    if (steps[step] % 3) world.runWhatIsDue();
    if (steps[step] % 5 === 0) act('outside');
    await drainMicrotasks();
    for (const settle of steps[step] % 11 > 2 ? unsettled.splice(0) : []) {
      settle();
      await drainMicrotasks();
    }
    note('step', ...describeHandles(), `looping ${isLooping}`, `closed ${[...closed].sort()}`);
  }
  return log;
}
