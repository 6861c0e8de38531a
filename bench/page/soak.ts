import { interval, status, type IntervalStatistics } from 'wakeful-timers';

export interface Reading extends IntervalStatistics {
  nativeCount: number;
  seconds: number;
  isHidden: boolean;
  backend: string;
}

export let read: () => Reading;

export function start(period: number): void {
  const startedAt = performance.now();
  const handle = interval(() => undefined, period);
  let nativeCount = 0;
  setInterval(() => nativeCount++, period);
  read = () => ({
    ...handle.statistics,
    nativeCount,
    seconds: (performance.now() - startedAt) / 1000,
    isHidden: document.hidden,
    backend: status().backend,
  });
}
