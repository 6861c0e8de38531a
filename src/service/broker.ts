import { NEVER, place, precedes, remove, type HeapNode } from '../../worker/heap.js';
import { partFor, type IdTable } from '../../worker/id-table.js';
import {
  CLEARED,
  nextDeadline,
  REPORT_CLOCK,
  REPORT_CREDIT,
  REPORT_HORIZON,
  REPORT_HORIZON_ID,
  REPORT_IDS,
  REPORT_IS_REPLY,
  REPORT_OFFSET,
  type Packet,
} from '../protocol.js';

/** A row of the broker's table. `index` is its place among the timers that are ready to run. */
export interface Timer extends HeapNode {
  /** 0 for a timer that fires once. */
  period: number;
  callback: () => unknown;
  /** Tells the timer's owner that it was cleared by its id, or with its service. */
  onClear: (() => void) | undefined;
  isPending: boolean;
  isInOutbox: boolean;
  /** Whether the scheduler may be holding it. */
  isSent: boolean;
}

/** A way to a scheduler, in a worker or on this thread. */
export interface Link {
  /** The broker's clock minus the scheduler's, at most. Reports bring it down to the truth. */
  offset: number;
  send(batch: Packet): void;
}

/** The broker never waits by itself. It asks its host to call it. */
export interface BrokerHost {
  now(): number;
  /** Asks for a call of `flush` by the end of this turn. */
  requestFlush(): void;
  /** Tells how many timers can run. Each needs a call of `runNext`, in a task of its own. */
  requestRuns(count: number): void;
}

export interface Broker {
  /** Every pending timer. This is the truth, from which any scheduler can be rebuilt. */
  pending(): Timer[];
  size(): number;
  find(id: number): Timer | undefined;
  /** Makes a timer pending, or moves its deadline. */
  arm(timer: Timer, deadline: number): void;
  disarm(timer: Timer): void;
  /** Changes to another scheduler, or to none. The old one's reports must have stopped. */
  attach(link?: Link): void;
  /** Sends what has changed. */
  flush(): void;
  /** Takes a report. Unless it comes from inside `flush`, a call of `runNext` must follow. */
  receive(report: Packet): void;
  /** Runs one callback, or returns false. What the callback throws comes out of this call. */
  runNext(): boolean;
}

/**
 * Keeps the callbacks, tells the scheduler about deadlines, and decides what runs.
 *
 * A report is only a hint that a timer may be due: the table and this thread's clock have the last
 * word. So a timer that was cleared or postponed while its report was under way does no harm.
 */
export function createBroker(host: BrokerHost): Broker {
  const table: IdTable<Timer> = [];
  const ready: Timer[] = [];
  let size = 0;
  let outbox: Timer[] = [];
  let link: Link | undefined;
  let isAwaitingReply = false;
  let owesBatch = false;
  let reportsSinceBatch = 0;
  // No timer in the outbox or in the unanswered batch is due before these.
  let outboxHorizon = Infinity;
  let batchHorizon = Infinity;
  // The scheduler's first timer. The id keeps a fast interval from waiting for its own next report.
  let schedulerHorizon = NEVER;

  const pending = (): Timer[] => table.flatMap((part) => [...part.values()]);
  const find = (id: number): Timer | undefined => partFor(table, id).get(id);

  /** To keep the order, a ready timer waits while one that is still away might come before it. */
  function runnable(): number {
    const first = ready[0];
    const horizon = Math.min(outboxHorizon, batchHorizon);
    return first && first.deadline < horizon && !precedes(schedulerHorizon, first)
      ? ready.length
      : 0;
  }

  function post(timer: Timer): void {
    remove(ready, timer);
    if (timer.isPending && timer.deadline < outboxHorizon) outboxHorizon = timer.deadline;
    if (!timer.isInOutbox) outbox.push(timer);
    timer.isInOutbox = true;
  }

  function forget(timer: Timer): void {
    timer.isPending = false;
    partFor(table, timer.id).delete(timer.id);
    size--;
  }

  function flush(): void {
    if (isAwaitingReply) return;
    const changed = outbox.filter((timer) => {
      timer.isInOutbox = false;
      return timer.isPending || timer.isSent;
    });
    const horizon = outboxHorizon;
    outbox = [];
    outboxHorizon = Infinity;

    if (link && (changed.length || owesBatch)) {
      const batch = new Float64Array(1 + 3 * changed.length);
      let at = 0;
      batch[at++] = link.offset;
      for (const timer of changed) {
        timer.isSent = timer.isPending;
        batch[at++] = timer.id;
        batch[at++] = timer.deadline;
        batch[at++] = timer.isPending ? timer.period : CLEARED;
      }
      batchHorizon = horizon;
      isAwaitingReply = true;
      owesBatch = false;
      reportsSinceBatch = 0;
      link.send(batch);
    }
    host.requestRuns(runnable());
  }

  return {
    pending,
    size: () => size,
    find,
    flush,

    arm(timer, deadline) {
      // A postponed timer needs no message: it is sent anew when its old deadline is reported.
      const isPostponed = timer.isPending && timer.index < 0 && deadline >= timer.deadline;
      timer.deadline = deadline;
      if (isPostponed) return;
      if (!timer.isPending) size++;
      timer.isPending = true;
      partFor(table, timer.id).set(timer.id, timer);
      post(timer);
      host.requestFlush();
    },

    disarm(timer) {
      if (!timer.isPending) return;
      forget(timer);
      post(timer);
      host.requestFlush();
    },

    attach(next) {
      link = next;
      isAwaitingReply = false;
      batchHorizon = Infinity;
      schedulerHorizon = NEVER;
      const now = host.now();
      for (const timer of pending()) {
        // A timeout that fell due while a worker was starting has no more waiting to be done.
        if (link && !timer.period && timer.deadline <= now) place(ready, timer);
        else post(timer);
      }
      flush();
    },

    receive(report) {
      const current = link as Link;
      const now = host.now();
      // The quickest report yet gives the offset at which reports arrive just as they fall due.
      const offset = now - (report[REPORT_CLOCK] as number);
      const isEarly = offset < (report[REPORT_OFFSET] as number);
      if (offset < current.offset) {
        current.offset = offset;
        owesBatch = true;
      }
      schedulerHorizon = {
        id: report[REPORT_HORIZON_ID] as number,
        deadline: report[REPORT_HORIZON] as number,
      };
      if (report[REPORT_IS_REPLY]) {
        isAwaitingReply = false;
        batchHorizon = Infinity;
      }

      for (let at = REPORT_IDS; at < report.length; at++) {
        const timer = find(report[at] as number);
        if (!timer) continue;
        // A scheduler that ran ahead of this clock may have re-armed an interval a tick too far.
        if (timer.deadline <= now && !(isEarly && timer.period)) place(ready, timer);
        // A fast interval whose next report will come in time needs no round trip.
        else if (timer.id !== schedulerHorizon.id || precedes(timer, schedulerHorizon)) post(timer);
      }

      if (++reportsSinceBatch >= REPORT_CREDIT / 2) owesBatch = true;
      if (owesBatch || outbox.length) host.requestFlush();
    },

    runNext() {
      if (!runnable()) return false;
      const timer = ready[0] as Timer;
      remove(ready, timer);
      if (timer.period) {
        timer.deadline = nextDeadline(timer, host.now());
      } else {
        timer.isSent = false;
        forget(timer);
        // The host hears of an empty table as of any other change.
        if (!size) host.requestFlush();
      }
      // All is in order before the call, so that a throw can go straight to the host.
      host.requestRuns(runnable());
      const { callback } = timer;
      callback();
      return true;
    },
  };
}
