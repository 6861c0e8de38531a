import type { Tick } from '../schedules/schedule.js';
import type { IntervalStatistics } from './interval-types.js';

/** Adds up an interval's ticks. Most programs never read the result, so a tick allocates nothing. */
export class Statistics {
  private readonly totals = {
    count: 0,
    missed: 0,
    minLateness: 0,
    maxLateness: 0,
    meanLateness: 0,
  };
  private copy: IntervalStatistics | undefined;

  add({ count, lateness, missed }: Tick): void {
    const { totals } = this;
    totals.count = count;
    totals.missed += missed;
    totals.minLateness = count > 1 ? Math.min(totals.minLateness, lateness) : lateness;
    totals.maxLateness = Math.max(totals.maxLateness, lateness);
    totals.meanLateness += (lateness - totals.meanLateness) / count;
    this.copy = undefined;
  }

  /** Returns the same object until the next tick, and never changes an object that it has returned. */
  read(): IntervalStatistics {
    this.copy ??= { ...this.totals };
    return this.copy;
  }
}
