import { isActive } from './handle.js';
import type { IntervalHandle } from './interval-types.js';
import type { Tick } from '../schedules/schedule.js';

/**
 * The ticks of an interval, until it stops. Nothing piles up behind a slow loop: it gets the latest
 * tick, with those it was too slow for added to `missed`. The interval calls each of `loops`
 * with each tick, since a snapshot has none once the callback has called `reset()`.
 */
export function iterateTicks(
  interval: IntervalHandle,
  loops: Set<(tick: Tick) => void>,
): AsyncIterator<Tick> {
  const readers: ((result: IteratorResult<Tick, undefined>) => void)[] = [];
  let unread: Tick | undefined;
  let isDone = false;

  function serveReaders(): void {
    while (readers.length && (unread || isDone)) {
      readers.shift()?.(unread ? { done: false, value: unread } : { done: true, value: undefined });
      unread = undefined;
    }
  }

  function onTick(tick: Tick): void {
    unread = unread ? { ...tick, missed: tick.missed + unread.missed + 1 } : tick;
    serveReaders();
  }

  if (interval.state === 'idle') interval.start();
  isDone = !isActive(interval.state);
  if (!isDone) {
    loops.add(onTick);
    const unsubscribe = interval.subscribe(({ state }) => {
      if (isActive(state)) return;
      isDone = true;
      loops.delete(onTick);
      unsubscribe();
      serveReaders();
    });
  }

  return {
    next: () =>
      new Promise((resolve) => {
        readers.push(resolve);
        serveReaders();
      }),
    return() {
      unread = undefined;
      if (!isDone) interval.stop();
      return Promise.resolve({ done: true, value: undefined });
    },
  };
}
