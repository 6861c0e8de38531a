import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createTimers } from '../../index.js';
import { createVirtualClock } from '../../testing.js';

const PERIOD = 10;

function calls(...names) {
  // Rare, because nothing happens after it.
  const name = fc.oneof(
    { weight: 400, arbitrary: fc.constantFrom(...names) },
    { weight: 1, arbitrary: fc.constant('clear') },
  );
  return fc.array(fc.tuple(name, fc.nat(25)), { maxLength: 3 });
}

const ALL = ['pause', 'resume', 'resume', 'reschedule', 'start', 'start', 'stop', 'reset'];
const perform = (target, list = []) => list.forEach(([name, ms]) => target[name](ms));

test.each(['rate', 'delay'])(
  'in %s mode, controls from async runs, schedules and subscribers leave exactly one series',
  async (mode) => {
    let liveRuns = 0;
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
        if (handle.state !== 'cleared') liveRuns++;
        if (mode === 'delay') expect(mostRunning).toBeLessThanOrEqual(1);
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 300 });
    expect(liveRuns).toBeGreaterThan(200);
  },
);
