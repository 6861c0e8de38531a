/**
 * The page's half of the worker backend. The scheduler decides when to look, and the broker what runs.
 *
 *     arm, disarm ──▶ outbox ───── batch: deadlines ─────▶ scheduler's heap
 *          │                                                     │
 *          ▼                                                     │
 *        queue ◀─────── report: "all up to `time` has come" ─────┘
 *          │
 *          ▼
 *       runNext: the first timer, if this thread's clock says that it is due
 *
 * The queue holds every pending timer, in order. So no message can put timers out of order, make
 * one early or run one that was cleared, and none needs an acknowledgement. What is left to get
 * right is that a report comes for every deadline:
 *
 * - The scheduler has passed each deadline up to a report's `time`. If its clock ran ahead of ours,
 *   some have not come yet, and they are sent again.
 * - A postponed timer keeps its place on both threads, and is sent again when that place comes up.
 * - A timeout that is due when the outbox is flushed needs no report, and is not sent.
 */
import { nodesUpTo, place, remove } from '../common/heap.js';
import {
  BATCH_CLOCK,
  BATCH_ENTRIES,
  BATCH_IS_PING,
  BATCH_OFFSET,
  BATCH_WATCHES_WALL,
  CLEARED,
  REPORT_CREDIT,
  type Batch,
  type Report,
} from '../common/protocol.js';
import { deadlineAfterTick, type OnFinish, type Timer } from './backend.js';

/** A way to a scheduler. */
export interface Link {
  /** The broker's clock less the scheduler's, at most. Reports bring it down to the truth. */
  offset: number;
  send(batch: Batch): void;
}

/** The broker never waits by itself. It asks its host to call it. */
export interface BrokerHost {
  now(): number;
  /** Asks for a call of `flush` by the end of this turn. */
  requestFlush(): void;
  onFinish: OnFinish;
}

export interface Broker {
  arm(timer: Timer, deadline: number): void;
  disarm(timer: Timer): void;
  /** Says whether the scheduler is to report jumps of the wall clock. */
  watchWall(isWanted: boolean): void;
  /** Changes to another scheduler, or to none. The old one's reports must have stopped. */
  attach(link?: Link): void;
  /** Sends what has changed. A ping goes out in any case, and is answered. */
  flush(isPing?: boolean): void;
  receive(report: Report): void;
  size(): number;
  /** When the next report is owed, or `Infinity`. */
  firstDeadline(): number;
  /** How many calls of `runNext` there is work for, up to `limit`. */
  countDue(limit: number): number;
  /** Runs the first timer, if it is due. What the callback throws comes out of this call. */
  runNext(): void;
}

export function createBroker({ now, requestFlush, onFinish }: BrokerHost): Broker {
  const queue: Timer[] = [];
  let outbox: Timer[] = [];
  let link: Link | undefined;
  let watchesWall = false;
  let owesBatch = false;
  let reportsSinceBatch = 0;
  /** The `time` of the latest report. */
  let passedTime = -Infinity;
  /** An earlier reading of the clock, which spares a burst of due timers one for each. */
  let knownTime = -Infinity;

  function post(timer: Timer): void {
    if (!timer.isInOutbox) outbox.push(timer);
    timer.isInOutbox = true;
    requestFlush();
  }

  function enqueue(timer: Timer, deadline: number): void {
    timer.deadline = deadline;
    timer.postponedTo = undefined;
    place(queue, timer);
    post(timer);
  }

  /** The first timer, if it is due. Postponed ones that stand before it go to their true places. */
  function firstDue(): Timer | undefined {
    for (let first = queue[0]; first; first = queue[0]) {
      if (first.deadline > knownTime) knownTime = now();
      if (first.deadline > knownTime) break;
      if (first.postponedTo === undefined) return first;
      enqueue(first, first.postponedTo);
    }
    return undefined;
  }

  function flush(isPing = false): void {
    const time = now();
    const needsReport = (timer: Timer): boolean =>
      timer.index >= 0 && (timer.period > 0 || timer.deadline > time);
    const changed = outbox.filter((timer) => {
      timer.isInOutbox = false;
      return timer.isSent || needsReport(timer);
    });
    outbox = [];
    if (!link || !(changed.length || owesBatch || isPing)) return;

    const batch = new Float64Array(BATCH_ENTRIES + 3 * changed.length);
    batch[BATCH_OFFSET] = link.offset;
    batch[BATCH_CLOCK] = time;
    batch[BATCH_IS_PING] = Number(isPing);
    batch[BATCH_WATCHES_WALL] = Number(watchesWall);
    let at = BATCH_ENTRIES;
    for (const timer of changed) {
      timer.isSent = needsReport(timer);
      batch[at] = timer.id;
      batch[at + 1] = timer.deadline;
      batch[at + 2] = timer.isSent ? timer.period : CLEARED;
      at += 3;
    }
    owesBatch = false;
    reportsSinceBatch = 0;
    link.send(batch);
  }

  function oweBatch(): void {
    owesBatch = true;
    requestFlush();
  }

  return {
    flush,
    size: () => queue.length,
    firstDeadline: () => queue[0]?.deadline ?? Infinity,
    countDue: (limit) => (firstDue() ? nodesUpTo(queue, now(), limit).length : 0),

    arm(timer, deadline) {
      if (timer.index < 0 || deadline < timer.deadline) enqueue(timer, deadline);
      else timer.postponedTo = deadline > timer.deadline ? deadline : undefined;
    },

    disarm(timer) {
      remove(queue, timer);
      timer.deadline = timer.postponedTo ?? timer.deadline;
      post(timer);
    },

    watchWall(isWanted) {
      watchesWall = isWanted;
      oweBatch();
    },

    attach(next) {
      link = next;
      passedTime = -Infinity;
      for (const timer of queue) post(timer);
      flush();
    },

    receive([clock, time]) {
      const current = link as Link;
      knownTime = now();
      // The quickest report yet gives the offset at which reports arrive just as they fall due.
      current.offset = Math.min(current.offset, knownTime - clock);
      passedTime = time;
      if (time > knownTime) {
        for (const timer of nodesUpTo(queue, time)) if (timer.deadline > knownTime) post(timer);
      }
      reportsSinceBatch++;
      if (reportsSinceBatch >= REPORT_CREDIT / 2) oweBatch();
    },

    runNext() {
      const timer = firstDue();
      if (!timer) return;
      // All is in order before the call, so that a throw can go straight to the host.
      if (timer.period) {
        knownTime = now();
        timer.deadline = deadlineAfterTick(timer, knownTime);
        place(queue, timer);
        if (timer.deadline > knownTime && timer.deadline <= passedTime) post(timer);
      } else {
        remove(queue, timer);
        timer.isSent = false;
        onFinish(timer);
      }
      const { callback } = timer;
      callback();
    },
  };
}
