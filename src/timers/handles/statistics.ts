import type { IntervalStatistics } from './interval-types.js';
import type { Tick } from '../schedules/schedule.js';

export const NO_STATISTICS: IntervalStatistics = {
  count: 0,
  missed: 0,
  minLateness: 0,
  maxLateness: 0,
  meanLateness: 0,
};

export function withTick(
  figures: IntervalStatistics,
  { count, lateness, missed }: Tick,
): IntervalStatistics {
  return {
    count,
    missed: figures.missed + missed,
    minLateness: count > 1 ? Math.min(figures.minLateness, lateness) : lateness,
    maxLateness: Math.max(figures.maxLateness, lateness),
    meanLateness: figures.meanLateness + (lateness - figures.meanLateness) / count,
  };
}
