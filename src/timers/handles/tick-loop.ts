import type { Tick } from '../schedules/schedule.js';
import type { Delivery } from './delivery.js';
import { isActive } from './handle.js';
import type { IntervalHandle, IntervalSnapshot } from './interval-types.js';

type Result = IteratorResult<Tick, undefined>;

/**
 * Returns the iterator behind `for await (const tick of interval)`.
 *
 * The loop's body counts as a run, from when it is handed a tick until it asks for the next one.
 * Ticks do not pile up behind a slow loop. It gets the latest, with the others added to `missed`.
 */
export function createTickLoop(
  interval: IntervalHandle,
  delivery: Delivery<Tick, IntervalSnapshot>,
  signal: AbortSignal | undefined,
): AsyncIterator<Tick> {
  /** The calls of `next()` that have no result yet. A `for await` loop makes one at a time. */
  const readers: ((result: Result) => void)[] = [];
  let unread: Tick | undefined;
  /** Ends the run of the body that is in progress. */
  let endRun: (() => void) | undefined;
  let isDone = false;

  /**
   * The body starts a microtask after its tick is handed over, and other code can clear the
   * interval in between. The loop reads `done` just before the body, so that is when to decide.
   */
  function toResult(tick: Tick): Result {
    let isCancelled: boolean | undefined;
    return {
      value: tick,
      get done() {
        isCancelled ??= interval.state === 'cleared' || !!signal?.aborted;
        return isCancelled;
      },
    } as Result;
  }

  function serveReaders(): void {
    if (unread && readers.length) {
      readers.shift()?.(toResult(unread));
      unread = undefined;
      // A caller that has already asked for the next tick is not waiting for any work of its own.
      if (!readers.length) endRun = delivery.beginRun();
    }
    if (isDone) for (const resolve of readers.splice(0)) resolve({ done: true, value: undefined });
  }

  function endBody(): void {
    const end = endRun;
    endRun = undefined;
    end?.();
  }

  function onTick(tick: Tick): void {
    unread = unread ? { ...tick, missed: tick.missed + unread.missed + 1 } : tick;
    serveReaders();
  }

  function onChange(): void {
    if (isActive(interval.state)) return;
    isDone = true;
    leave();
    serveReaders();
  }

  if (interval.state === 'idle') interval.start();
  const leave = delivery.add({ onTick, onChange });
  onChange();

  return {
    next() {
      endBody();
      return new Promise((resolve) => {
        readers.push(resolve);
        serveReaders();
      });
    },
    return() {
      unread = undefined;
      if (!isDone) interval.stop();
      endBody();
      return Promise.resolve({ done: true, value: undefined });
    },
  };
}
