/**
 * The wire format between the broker and the scheduler. Deadlines are always on the broker's clock.
 *
 * A batch goes to the scheduler: the header below, then (id, deadline, period) for each changed
 * timer. An entry replaces what the scheduler holds under its id. A period of 0 fires once, and a
 * period of `CLEARED` removes the timer. A batch gets no answer unless it asks for one.
 */
export type Batch = Float64Array<ArrayBuffer>;

/** The broker's clock less the scheduler's, as the reports have shown it. */
export const BATCH_OFFSET = 0;
/** The broker's clock as the batch left. */
export const BATCH_CLOCK = 1;
/** 1 to ask for a report even if nothing is due. */
export const BATCH_IS_PING = 2;
/** 1 while a date is pending, to ask for a report when the wall clock jumps. */
export const BATCH_WATCHES_WALL = 3;
export const BATCH_ENTRIES = 4;

export const CLEARED = -1;

/**
 * A report goes to the broker. It says that every deadline up to `time` has come, and that the
 * scheduler has dropped or re-armed those timers. `clock` is the scheduler's own reading.
 */
export type Report = [clock: number, time: number, hasWallJumped: boolean];

/** Raised with every change to this file, so that a stale copy of worker.js is turned away. */
export const PROTOCOL_VERSION = 3;

/**
 * How many reports the scheduler sends after a batch before it waits for another. This bounds the
 * messages that pile up for a stalled page. The broker sends a batch when half are used. In WebKit
 * a batch passes through another process, and costs as much as several ticks.
 */
export const REPORT_CREDIT = 256;

/** The longest delay that `setTimeout` takes without overflowing, on either thread. */
export const LONGEST_TIMEOUT = 2147483647;

/** Sums of times are not exact, and nor are WebKit's readings of whole milliseconds. */
export const ROUNDING = 1e-5;

/** The wall clock can jump, and runs on in a sleep that stops the monotonic one. No event tells. */
export const WALL_CHECK_PERIOD = 1000;
/** A smaller move of the wall clock against the monotonic one may be the rounding of either. */
export const WALL_JUMP = 250;

/** What the worker exposes through Comlink. Its shape must hold across protocol versions. */
export interface Control {
  /**
   * Hands over the port for batches. Answers with the worker's protocol version and its clock.
   * A page of another release with this protocol version may ask for the reports on that port too.
   */
  connect(port: MessagePort, reportsOnPort?: boolean): [version: number, clock: number];
}

/** A repeating timer's first deadline after `now`. Both threads step along this grid, unasked. */
export function nextDeadline(timer: { deadline: number; period: number }, now: number): number {
  return timer.deadline + (Math.floor((now - timer.deadline) / timer.period) + 1) * timer.period;
}
