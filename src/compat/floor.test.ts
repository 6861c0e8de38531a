import { describe, expect, test } from 'vitest';
import { clock, useVirtualClock } from '../../test/fixtures/clock.js';
import { setDynterval } from './dynamic-interval.js';
import DynamicTimer from './dynamic-timer.js';
import { setDynamicInterval } from './jasonpollman-dynamic-interval.js';
import RealScheduler from './real-scheduler.js';
import safeTimers from './safe-timers.js';
import safeTimeout from './safetimeout.js';
import { setWorkerInterval } from './set-worker-timer.js';
import { setStatefulDynterval } from './stateful-dynamic-interval.js';
import { setVariableInterval } from './variable-interval.js';

useVirtualClock();

function stateful(call, ...controls) {
  const handle = setStatefulDynterval(
    () => (call(), void controls.forEach((name) => handle[name]())),
    0,
  );
}

describe('with a delay of 0, nothing repeats faster than every millisecond', () => {
  test.each([
    ['dynamic-interval', (call) => setDynterval(call, 0)],
    [
      'dynamic-timer',
      (call) => DynamicTimer({ delay: 0, seed: 0, autostart: true }).on('tick', call),
    ],
    ['jasonpollman-dynamic-interval', (call) => setDynamicInterval(call, 0)],
    ['real-scheduler', (call) => new RealScheduler(call, 0)],
    ['safe-timers', (call) => safeTimers.setInterval(call, 0)],
    ['safetimeout', (call) => safeTimeout.setInterval(call, 0)],
    ['set-worker-timer', (call) => setWorkerInterval(call, 0)],
    ['stateful-dynamic-interval', (call) => stateful(call)],
    ['the same, paused and resumed in each step', (call) => stateful(call, 'pause', 'resume')],
    ['the same, cleared and run in each step', (call) => stateful(call, 'clear', 'run')],
    ['variable-interval', (call) => setVariableInterval(call, 0)],
  ])('%s', async (_, start) => {
    const { now } = Date;
    Date.now = clock.wallNow;
    let calls = 0;
    start(() => void (++calls > 100 && clock.uninstall()));
    await clock.advanceAsync(30).finally(() => (Date.now = now));
    expect(calls).toBe(31);
  });
});
