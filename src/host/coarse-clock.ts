import { isBrowser } from './platform.js';
import { isDateSpied } from './spy.js';

/** `privacy.resistFingerprinting` makes Firefox's clock step by 16.67 ms, and once did by 100. */
const LONGEST_STEP = 100;
/** Enough readings to outlast a step of 1 ms, and one of 16.67 ms. */
const READINGS_FOR_A_MILLISECOND = 20_000;
const READINGS_FOR_ANY_STEP = 500_000;
/** A browser makes both clocks equally coarse, so one that `Date` leaves behind is a test's stub. */
const MOST_DATE_STEPS = 3;

const dateNowAtLoad = Date.now;

/** Reads the clock until it moves, and gives how far. It gives 0 if the clock stands still. */
function nextStep(now: () => number, readings: number): number {
  const dateNow = isDateSpied() ? dateNowAtLoad : (): number => Date.now();
  const start = now();
  let date = dateNow();
  let dateSteps = 0;
  for (let left = readings; left > 0 && dateSteps < MOST_DATE_STEPS; left--) {
    const step = now() - start;
    if (step) return step;
    if (dateNow() !== date) dateSteps++;
    date = dateNow();
  }
  return 0;
}

/** Whether the clock moves. A test's stub may not, and workerd's moves only between tasks. */
export function isRunning(now: () => number): boolean {
  return nextStep(now, READINGS_FOR_A_MILLISECOND) > 0;
}

/** Waits in place until the clock reads `time`, unless it stands still. */
export function spinUntil(now: () => number, time: number): void {
  while (now() < time && isRunning(now));
}

/**
 * Returns a test of whether a difference in time may be the work of a coarse clock. It is one of two
 * readings, each of which can be a step off. The step is measured once, when it is first needed.
 */
export function createNoiseTest(now: () => number): (difference: number) => boolean {
  let step: number | undefined;
  return (difference) => {
    if (difference > 2 * LONGEST_STEP || !isBrowser()) return false;
    // A reading that the system interrupts shows several steps as one, so the lesser of two counts.
    const measure = (): number => nextStep(now, READINGS_FOR_ANY_STEP);
    step ??= measure() && Math.min(measure(), measure());
    return difference <= 2.01 * step;
  };
}
