import { place, remove, type HeapNode } from '../src/common/heap.js';
import { IdTable } from '../src/common/id-table.js';
import {
  BATCH_CLOCK,
  BATCH_ENTRIES,
  BATCH_IS_PING,
  BATCH_OFFSET,
  BATCH_WATCHES_WALL,
  CLEARED,
  nextDeadline,
  REPORT_CREDIT,
  ROUNDING,
  WALL_CHECK_PERIOD,
  WALL_JUMP,
  type Batch,
  type Report,
} from '../src/common/protocol.js';

/** What a wait is for, which says how much it is worth to end it on time. */
export type Purpose = 'timeout' | 'tick' | 'wall check';

/** Calls `wake` in a later task, after about `delay` ms or sooner. Returns its cancel function. */
export type WakeSource = (wake: () => void, delay: number, purpose: Purpose) => () => void;

export interface SchedulerHost {
  now(): number;
  wallNow(): number;
  wait: WakeSource;
  send(report: Report): void;
}

interface Entry extends HeapNode {
  period: number;
}

/**
 * Holds every deadline in one heap, behind one armed wake-up, and reports when any has come.
 * Returns the function that takes the broker's batches.
 */
export function createScheduler({
  now,
  wallNow,
  wait,
  send,
}: SchedulerHost): (batch: Batch) => void {
  const heap: Entry[] = [];
  const entries = new IdTable<Entry>();
  let offset = 0;
  let credit = 0;
  /** The wall clock less the monotonic one, while the broker wants that watched. */
  let epoch: number | undefined;
  let cancelWakeUp: (() => void) | undefined;

  function forget(entry: Entry): void {
    remove(heap, entry);
    entries.delete(entry);
  }

  /** Drops or re-arms the timers that are due, and tells whether there were any. */
  function pass(time: number): boolean {
    let isAnyDue = false;
    for (let first = heap[0]; first && first.deadline <= time; first = heap[0]) {
      isAnyDue = true;
      if (first.period) {
        first.deadline = nextDeadline(first, time);
        place(heap, first);
      } else {
        forget(first);
      }
    }
    return isAnyDue;
  }

  function wake(isPing = false): void {
    const clock = now();
    const time = clock + offset + ROUNDING;
    const hasWallJumped = epoch !== undefined && Math.abs(wallNow() - clock - epoch) > WALL_JUMP;
    if (hasWallJumped) epoch = wallNow() - clock;
    if (pass(time) || hasWallJumped || isPing) {
      credit--;
      send([clock, time, hasWallJumped]);
    }

    cancelWakeUp?.();
    cancelWakeUp = credit ? waitForNext(clock + offset) : undefined;
  }

  function waitForNext(time: number): (() => void) | undefined {
    const first = heap[0];
    const rest = (first?.deadline ?? Infinity) - time;
    if (epoch !== undefined && rest > WALL_CHECK_PERIOD)
      return wait(() => wake(), WALL_CHECK_PERIOD, 'wall check');
    return first && wait(() => wake(), rest, first.period ? 'tick' : 'timeout');
  }

  return (batch) => {
    const clock = now();
    // The broker's clock has at least the reading with which the batch left.
    offset = Math.max(batch[BATCH_OFFSET] as number, (batch[BATCH_CLOCK] as number) - clock);
    credit = REPORT_CREDIT;
    epoch = batch[BATCH_WATCHES_WALL] ? (epoch ?? wallNow() - clock) : undefined;
    for (let at = BATCH_ENTRIES; at < batch.length; at += 3) {
      // V8 boxes a number from a Float64Array, and a million boxes are work for the collector.
      const id = Math.floor(batch[at] as number);
      const deadline = batch[at + 1] as number;
      const period = batch[at + 2] || 0;
      const known = entries.get(id);
      if (known) forget(known);
      if (period !== CLEARED) {
        const entry = { id, deadline, period, index: -1 };
        entries.add(entry);
        place(heap, entry);
      }
    }
    wake(!!batch[BATCH_IS_PING]);
  };
}
