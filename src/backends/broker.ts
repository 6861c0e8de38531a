/**
 * The page's half of the worker backend. The scheduler decides when to look, and the broker what runs.
 *
 *     arm, disarm ──▶ outbox ───── batch: deadlines ─────▶ scheduler's heap
 *          │                                                     │
 *          ▼                                                     │
 *        queue ◀─────── report: "all up to `time` has come" ─────┘
 *          │
 *          ▼
 *       runNext: the first timer, if it has been released
 *
 * A report releases the timers that were due when it was sent, and are due by this thread's clock.
 * After a long task, an old report therefore cannot put a timeout ahead of the network message that
 * the timeout is waiting for.
 *
 * The queue holds every pending timer, in order. So no message can put timers out of order, make
 * one early or run one that was cleared, and none needs an acknowledgement. What is left to get
 * right is that a report comes for every deadline:
 *
 * - The scheduler has passed each deadline up to a report's `time`. If its clock ran ahead of ours,
 *   some have not come yet, and they are sent again.
 * - A postponed timer keeps its place on both threads, and is sent again when that place comes up.
 * - A timeout that is due when it is armed needs no report, and is not sent.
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
  ROUNDING,
  type Batch,
  type Report,
} from '../common/protocol.js';
import { deadlineAfterTick, type OnFinish, type Timer } from './backend.js';

/**
 * On a busy machine a report can take this long to arrive. An interval that is as fast would lose
 * every other tick if each waited for its own report, so any wake-up can run it when it is due.
 */
const FAST_PERIOD = 10;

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
  arm(timer: Timer, deadline: number, now: number): void;
  disarm(timer: Timer): void;
  /** Says whether the scheduler is to report jumps of the wall clock. */
  watchWall(isWanted: boolean): void;
  /** Changes to another scheduler, or to none. The old one's reports must have stopped. */
  attach(link?: Link): void;
  /** Sends what has changed. A ping goes out in any case, and is answered. */
  flush(isPing?: boolean): void;
  /** `arrival` is a fresh reading of the clock. */
  receive(report: Report, arrival: number): void;
  /** Lets the timers run that are due by `time`. Pass the time at which a wake-up was sent. */
  release(time: number): void;
  size(): number;
  /** When the next report is owed, or `Infinity`. */
  firstDeadline(): number;
  /** The timer that `runNext` would run. */
  firstDue(): Timer | undefined;
  /** How many calls of `runNext` there is work for, up to `limit`. */
  countDue(limit: number): number;
  /** Runs the first timer, if it has been released. What the callback throws comes out of this call. */
  runNext(): void;
}

function needsReport(timer: Timer): boolean {
  return timer.index >= 0 && (timer.period > 0 || !timer.wasArmedDue);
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
  /** Timers with a deadline up to this time may run. It is never ahead of the clock. */
  let releasedTime = -Infinity;

  function post(timer: Timer): void {
    if (!timer.isInOutbox) outbox.push(timer);
    timer.isInOutbox = true;
    requestFlush();
  }

  function enqueue(timer: Timer, deadline: number, isDue: boolean): void {
    timer.deadline = deadline;
    timer.wasArmedDue = isDue;
    timer.postponedTo = undefined;
    place(queue, timer);
    post(timer);
  }

  function isReleased({ deadline, period, wasArmedDue }: Timer): boolean {
    if (deadline <= releasedTime || wasArmedDue) return true;
    const followsClockAlone = !link || (period > 0 && period <= FAST_PERIOD);
    return followsClockAlone && deadline <= now();
  }

  /** Postponed timers that stand before the first due one go to their true places. */
  function firstDue(): Timer | undefined {
    for (let first = queue[0]; first && isReleased(first); first = queue[0]) {
      if (first.postponedTo === undefined) return first;
      enqueue(first, first.postponedTo, false);
    }
    return undefined;
  }

  function flush(isPing = false): void {
    const changed = outbox.filter((timer) => {
      timer.isInOutbox = false;
      return timer.isSent || needsReport(timer);
    });
    outbox = [];
    if (!link || !(changed.length || owesBatch || isPing)) return;

    const batch = new Float64Array(BATCH_ENTRIES + 3 * changed.length);
    batch[BATCH_OFFSET] = link.offset;
    batch[BATCH_CLOCK] = now();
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
    firstDue,
    size: () => queue.length,
    firstDeadline: () => queue[0]?.deadline ?? Infinity,
    countDue: (limit) => (firstDue() ? nodesUpTo(queue, now(), limit).length : 0),

    arm(timer, deadline, armedAt) {
      if (timer.index < 0 || deadline < timer.deadline)
        enqueue(timer, deadline, deadline <= armedAt);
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

    release(time) {
      releasedTime = Math.max(releasedTime, Math.min(time, now()));
    },

    receive([clock, time], arrival) {
      const current = link as Link;
      // The quickest report yet gives the offset at which reports arrive just as they fall due.
      current.offset = Math.min(current.offset, arrival - clock);
      // Each thread adds up an interval's deadlines by itself, and the sums can differ a little.
      passedTime = time + ROUNDING;
      releasedTime = Math.max(releasedTime, Math.min(passedTime, arrival));
      if (passedTime > arrival) {
        for (const timer of nodesUpTo(queue, passedTime)) if (timer.deadline > arrival) post(timer);
      }
      reportsSinceBatch++;
      if (reportsSinceBatch >= REPORT_CREDIT / 2) oweBatch();
    },

    runNext() {
      const timer = firstDue();
      if (!timer) return;
      // All is in order before the call, so that a throw can go straight to the host.
      if (timer.period) {
        timer.deadline = deadlineAfterTick(timer, now());
        timer.wasArmedDue = false;
        place(queue, timer);
        if (timer.deadline > releasedTime && timer.deadline <= passedTime) post(timer);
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
