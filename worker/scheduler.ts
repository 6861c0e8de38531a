import { CLEARED, nextDeadline, REPORT_CREDIT, type Packet } from '../src/protocol.js';
import { NEVER, place, remove, type HeapNode } from './heap.js';
import { partFor, type IdTable } from './id-table.js';

/** Calls `wake` in a later task, after about `delay` ms or sooner. Returns its cancel function. */
export type WakeSource = (wake: () => void, delay: number) => () => void;

interface Entry extends HeapNode {
  period: number;
}

/**
 * Holds every deadline in one heap, behind one armed wake-up, and reports the ids that fall due.
 * Returns the function that takes the broker's batches.
 */
export function createScheduler(
  now: () => number,
  wait: WakeSource,
  send: (report: Packet) => void,
): (batch: Packet) => void {
  const heap: Entry[] = [];
  const entries: IdTable<Entry> = [];
  let offset = 0;
  let credit = 0;
  let cancelWakeUp: (() => void) | undefined;

  function forget(entry: Entry): void {
    remove(heap, entry);
    partFor(entries, entry.id).delete(entry.id);
  }

  function report(isReply: boolean): void {
    const clock = now();
    const time = clock + offset;
    const due: number[] = [];
    let first;
    while ((first = heap[0]) && first.deadline <= time) {
      due.push(first.id);
      if (first.period) {
        first.deadline = nextDeadline(first, time);
        place(heap, first);
      } else {
        forget(first);
      }
    }

    const { deadline: horizon, id } = first ?? NEVER;
    const hasNews = isReply || due.length > 0;
    if (hasNews) credit--;
    // Armed before sending: on the caller's thread, `send` runs a callback, which may throw.
    cancelWakeUp?.();
    cancelWakeUp = first && credit ? wait(() => report(false), horizon - time) : undefined;
    if (hasNews) send(new Float64Array([clock, offset, horizon, id, +isReply].concat(due)));
  }

  return (batch) => {
    offset = batch[0] as number;
    credit = REPORT_CREDIT;
    for (let at = 1; at < batch.length;) {
      // V8 boxes a number from a Float64Array, and a million boxes are work for the collector.
      const id = Math.floor(batch[at++] as number);
      const deadline = batch[at++] as number;
      const period = batch[at++] || 0;
      const known = partFor(entries, id).get(id);
      if (known) forget(known);
      if (period !== CLEARED) {
        const entry = { id, deadline, period, index: -1 };
        partFor(entries, id).set(id, entry);
        place(heap, entry);
      }
    }
    report(true);
  };
}
