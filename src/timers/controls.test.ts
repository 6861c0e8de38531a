import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createTimers } from '../index.js';
import { createVirtualClock } from '../testing.js';

const PERIOD = 10;

/** The reference model: a state, and the time left until the next callback. */
function createModel(repeats, onFire) {
  const model = {
    state: 'running',
    left: PERIOD,
    lastDelay: PERIOD,
    isActive: () => model.state === 'running' || model.state === 'paused',
    pause: () => model.state === 'running' && (model.state = 'paused'),
    resume: () => model.state === 'paused' && (model.state = 'running'),
    clear: () => (model.state = 'cleared'),
    stop: () => model.isActive() && (model.state = 'idle'),
    start: () => (model.isActive() ? model.resume() : model.reschedule(PERIOD)),
    reset: () => model.state !== 'idle' && model.reschedule(PERIOD),
    reschedule(delay) {
      if (model.state === 'idle' || model.state === 'finished') model.state = 'running';
      model.left = delay;
    },
    advance(ms) {
      let rest = ms;
      while (model.state === 'running' && model.left <= rest) {
        rest -= model.left;
        model.left = PERIOD;
        if (!repeats) model.state = 'finished';
        onFire(ms - rest);
      }
      if (model.state === 'running') model.left -= rest;
    },
  };
  return model;
}

function calls(...names) {
  // Rare, because nothing happens after it.
  const name = fc.oneof(
    { weight: 30, arbitrary: fc.constantFrom(...names) },
    { weight: 1, arbitrary: fc.constant('clear') },
  );
  return fc.array(fc.tuple(name, fc.nat(25)), { maxLength: 3 });
}

const SHARED = ['pause', 'resume', 'resume', 'reschedule'];
const ALL = [...SHARED, 'start', 'start', 'stop', 'reset'];
const perform = (target, list = []) => list.forEach(([name, ms]) => target[name](ms));

test.each([
  ['a timeout', SHARED, (timers, fire) => timers.timeout(fire, PERIOD)],
  ['an interval', ALL, (timers, fire) => timers.interval(fire, PERIOD)],
  ['a dynamic interval', ALL, (timers, fire) => timers.interval(fire, () => PERIOD)],
  [
    'a delay-mode interval',
    ALL,
    (timers, fire) => timers.interval(fire, PERIOD, { mode: 'delay' }),
  ],
])('%s follows the model under any controls, from outside and inside', (_, names, create) => {
  const steps = fc.array(fc.tuple(calls(...names), fc.nat(25)), { size: 'medium' });
  const property = fc.property(steps, fc.array(calls(...names)), (outside, inside) => {
    const clock = createVirtualClock();
    const [actual, expected] = [[], []];
    const handle = create(createTimers({ clock }), () =>
      perform(handle, inside[actual.push(clock.now())]),
    );
    const model = createModel(names === ALL, (after) =>
      perform(model, inside[expected.push(clock.now() + after)]),
    );
    for (const [list, ms] of outside) {
      perform(model, list);
      perform(handle, list);
      model.advance(ms);
      clock.advance(ms);
      expect([actual, handle.state]).toEqual([expected, model.state]);
      expect(handle.remaining).toBe(model.isActive() ? model.left : 0);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test.each(['rate', 'delay'])(
  'in %s mode, controls from async runs, schedules and subscribers leave exactly one series',
  async (mode) => {
    const script = fc.array(calls(...ALL, 'setSchedule', 'stall'), { size: 'medium' });
    const property = fc.asyncProperty(
      script,
      fc.nat(15),
      fc.boolean(),
      async (lists, work, isAsync) => {
        const clock = createVirtualClock();
        const timers = createTimers({ clock });
        const queue = [...lists];
        let [ticks, running, mostRunning, runTime] = [0, 0, 0, work];

        const meddle = () => perform(controls, queue.shift());
        const schedule = () => (meddle(), isAsync ? timers.sleep(2).then(() => PERIOD) : PERIOD);
        const run = async () => {
          ticks++;
          mostRunning = Math.max(mostRunning, ++running);
          meddle();
          await timers.sleep(runTime);
          meddle();
          running--;
        };
        const handle = timers.interval(run, schedule, {
          mode,
          autostart: false,
          onError: expect.unreachable,
        });
        const controls = {
          ...Object.fromEntries([...ALL, 'clear'].map((name) => [name, (ms) => handle[name](ms)])),
          setSchedule: () => handle.setSchedule(schedule),
          stall: clock.stall,
        };
        handle.subscribe(meddle);
        while (queue.length) {
          meddle();
          await clock.advanceAsync(7);
        }

        runTime = 0;
        handle.start();
        await clock.advanceAsync(100);
        ticks = 0;
        const cycle = mode === 'delay' && isAsync ? PERIOD + 2 : PERIOD;
        await clock.advanceAsync(10 * cycle);
        expect(ticks).toBe(handle.state === 'cleared' ? 0 : 10);
        if (mode === 'delay') expect(mostRunning).toBeLessThanOrEqual(1);
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 300 });
  },
);
