import { isBrowser } from './platform.js';

/** `privacy.resistFingerprinting` makes Firefox's clock step by 16.67 ms, and once did by 100. */
const LONGEST_STEP = 100;
/** Enough readings to outlast a step of 1 ms, and one of 16.67 ms. */
const READINGS_FOR_A_MILLISECOND = 50_000;
const READINGS_FOR_ANY_STEP = 1_500_000;

/** Reads the clock until it moves, and gives how far. It gives 0 if the clock stands still. */
function nextStep(now: () => number, readings: number): number {
  const start = now();
  for (let left = readings; left > 0; left--) {
    const step = now() - start;
    if (step) return step;
  }
  return 0;
}

/** Waits in place until the clock reads `time`, unless it stands still, as workerd's does. */
export function spinUntil(now: () => number, time: number): void {
  while (now() < time && nextStep(now, READINGS_FOR_A_MILLISECOND) > 0);
}

/**
 * Returns a test of whether a difference in time may be the work of a coarse clock. It is one of two
 * readings, each of which can be a step off. The step is measured once, when it is first needed.
 */
export function createNoiseTest(now: () => number): (difference: number) => boolean {
  let step: number | undefined;
  return (difference) => {
    if (difference > 2 * LONGEST_STEP || !isBrowser()) return false;
    // A reading that the system interrupts shows several steps as one, so the least of three counts.
    step ??= Math.min(...[1, 2, 3].map(() => nextStep(now, READINGS_FOR_ANY_STEP)));
    return difference <= 2.01 * step;
  };
}
