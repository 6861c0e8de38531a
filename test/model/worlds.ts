/**
 * A script is played in two worlds: the library's and the reference model's. In both, `pass` lets
 * time go by without running anything, and `runWhatIsDue` runs the timeout and then the interval.
 */
import { createGroup, createTimeout } from './handles.js';
import { createInterval } from './interval.js';

export const START = Date.UTC(2030, 0, 1);

/** `library` has the exports of the main entry and of the testing entry. */
export function createRealWorld(library) {
  // Each handle has its own clock, so that a script need not predict which of them runs first.
  const clocks = [0, 1].map(() => library.createVirtualClock({ date: START }));
  const [forTimeout, forInterval] = clocks.map((clock) => library.createTimers({ clock }));
  return {
    timeout: forTimeout.timeout,
    interval: forInterval.interval,
    group: library.group,
    now: clocks[1].now,
    pass: (ms) => clocks.forEach((clock) => clock.stall(ms)),
    moveWallClock: (ms) => clocks[1].setDate(clocks[1].wallNow() + ms),
    runWhatIsDue() {
      for (const clock of clocks) {
        // A callback can stall the page, and so make more timers due.
        for (let time; time !== clock.now(); clock.advance(0)) time = clock.now();
      }
    },
  };
}

export function createModelWorld() {
  const time = { now: 0, wall: START };
  const handles = [];
  const keep = (handle) => (handles.push(handle), handle);
  return {
    timeout: (...args) => keep(createTimeout(time, ...args)),
    interval: (...args) => keep(createInterval(time, ...args)),
    group: createGroup,
    now: () => time.now,
    pass(ms) {
      time.now += ms;
      time.wall += ms;
      for (const handle of handles) if (handle.state !== 'paused') handle.age += ms;
    },
    moveWallClock: (ms) => (time.wall += ms),
    runWhatIsDue: () => handles.forEach((handle) => handle.runWhatIsDue()),
  };
}
