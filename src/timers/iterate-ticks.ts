import { isActive } from './handle.js';
import type { IntervalHandle } from './interval-types.js';
import type { Tick } from './schedule.js';

/**
 * The ticks of an interval, until it stops. Nothing piles up behind a slow loop: it gets the latest
 * tick, with those it was too slow for added to `missed`.
 */
export function iterateTicks(interval: IntervalHandle): AsyncIterator<Tick> {
  const readers: ((result: IteratorResult<Tick, undefined>) => void)[] = [];
  let unread: Tick | undefined;
  let isDone = false;

  function serveReaders(): void {
    while (readers.length && (unread || isDone)) {
      readers.shift()?.(unread ? { done: false, value: unread } : { done: true, value: undefined });
      unread = undefined;
    }
  }

  if (interval.state === 'idle') interval.start();
  let seen = interval.getSnapshot().tick;
  isDone = !isActive(interval.state);
  const unsubscribe = isDone
    ? undefined
    : interval.subscribe(({ state, tick }) => {
        if (tick && tick !== seen) {
          unread = unread ? { ...tick, missed: tick.missed + unread.missed + 1 } : tick;
        }
        seen = tick;
        isDone = !isActive(state);
        if (isDone) unsubscribe?.();
        serveReaders();
      });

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
