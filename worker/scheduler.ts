import { place, remove, type HeapNode } from '../src/common/heap.js';
import { partFor, type IdTable } from '../src/common/id-table.js';
import {
  BATCH_CLOCK,
  BATCH_ENTRIES,
  BATCH_IS_PING,
  BATCH_OFFSET,
  BATCH_WATCHES_WALL,
  CLEARED,
  nextDeadline,
  REPORT_CREDIT,
  WALL_CHECK_PERIOD,
  WALL_JUMP,
  type Batch,
  type Report,
} from '../src/common/protocol.js';

/**
 * Calls `wake` in a later task, after about `delay` ms or sooner. Returns its cancel function. A
 * wait that is not for a deadline may be late, and is worth no effort.
 */
export type WakeSource = (wake: () => void, delay: number, isForDeadline: boolean) => () => void;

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
  const entries: IdTable<Entry> = [];
  let offset = 0;
  let credit = 0;
  /** The wall clock less the monotonic one, while the broker wants that watched. */
  let epoch: number | undefined;
  let cancelWakeUp: (() => void) | undefined;

  function forget(entry: Entry): void {
    remove(heap, entry);
    partFor(entries, entry.id).delete(entry.id);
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
    const time = clock + offset;
    const hasWallJumped = epoch !== undefined && Math.abs(wallNow() - clock - epoch) > WALL_JUMP;
    if (hasWallJumped) epoch = wallNow() - clock;
    if (pass(time) || hasWallJumped || isPing) {
      credit--;
      send([clock, time, hasWallJumped]);
    }

    cancelWakeUp?.();
    const rest = (heap[0]?.deadline ?? Infinity) - time;
    const isForDeadline = epoch === undefined || rest <= WALL_CHECK_PERIOD;
    const delay = isForDeadline ? rest : WALL_CHECK_PERIOD;
    cancelWakeUp =
      credit && delay < Infinity ? wait(() => wake(), delay, isForDeadline) : undefined;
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
      const known = partFor(entries, id).get(id);
      if (known) forget(known);
      if (period !== CLEARED) {
        const entry = { id, deadline, period, index: -1 };
        partFor(entries, id).set(id, entry);
        place(heap, entry);
      }
    }
    wake(!!batch[BATCH_IS_PING]);
  };
}
