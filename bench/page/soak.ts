import { interval, status, type IntervalStatistics } from 'wakeful-timers';

export interface Reading extends IntervalStatistics {
  nativeCount: number;
  /** Native ticks that come close together count as one wake-up of the page's timers. */
  nativeWakeUps: number;
  seconds: number;
  isHidden: boolean;
  backend: string;
}

export let read: () => Reading;

export function start(period: number): void {
  const startedAt = performance.now();
  const handle = interval(() => undefined, period);
  let nativeCount = 0;
  let nativeWakeUps = 0;
  let lastNativeTick = -Infinity;
  setInterval(() => {
    nativeCount++;
    if (performance.now() - lastNativeTick > 2 * period) nativeWakeUps++;
    lastNativeTick = performance.now();
  }, period);
  read = () => ({
    ...handle.statistics,
    nativeCount,
    nativeWakeUps,
    seconds: (performance.now() - startedAt) / 1000,
    isHidden: document.hidden,
    backend: status().backend,
  });
}
