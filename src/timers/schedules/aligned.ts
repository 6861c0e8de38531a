import { aFiniteNumber, aPeriod, check, checkOptions } from '../../arguments.js';
import type { DateSchedule } from './schedule.js';

/** Options for `aligned`. */
export interface AlignedOptions {
  /** Moves every tick later by this many milliseconds. Default: 0. */
  offset?: number;
}

/**
 * Returns a schedule that ticks on round times, such as every full minute. The ticks are at the
 * multiples of `period` milliseconds since the epoch, so hours and days are those of UTC.
 *
 * @example
 * interval(drawClock, aligned(60_000)); // on the minute
 */
export function aligned(period: number, options: AlignedOptions = {}): DateSchedule {
  check('aligned', 'period', period, aPeriod);
  checkOptions('aligned', options, { offset: aFiniteNumber });
  const { offset = 0 } = options;
  return {
    nextRun(after) {
      const passed = Math.floor((after.getTime() - offset) / period);
      // A Date holds whole milliseconds, and rounding down could give `after` again.
      return new Date(Math.max(Math.ceil((passed + 1) * period + offset), after.getTime() + 1));
    },
  };
}
