/**
 * The wire format between the broker and the scheduler.
 *
 * Both directions carry one Float64Array per message. Deadlines are always on the broker's clock.
 * `offset` is what the scheduler adds to its own clock to read the broker's.
 *
 *     batch, to the scheduler    offset, then (id, deadline, period) for each changed timer
 *     report, to the broker      clock, offset, horizon, horizonId, isReply, then each due timer's id
 *
 * A batch entry replaces what the scheduler holds under its id. A period of 0 fires once, and a
 * period of `CLEARED` removes the timer. The scheduler replies to every batch, and the broker sends
 * no other batch until then.
 *
 * In a report, `clock` is the scheduler's own reading and `offset` the one it applied. `horizon` is
 * the deadline of the first timer that it still holds, and `horizonId` that timer's id.
 */
export type Packet = Float64Array<ArrayBuffer>;

/** Raised with every change to this file, so that a stale copy of worker.js is turned away. */
export const PROTOCOL_VERSION = 2;

export const CLEARED = -1;

/** Where each field stands in a report. */
export const REPORT_CLOCK = 0;
export const REPORT_OFFSET = 1;
export const REPORT_HORIZON = 2;
export const REPORT_HORIZON_ID = 3;
export const REPORT_IS_REPLY = 4;
export const REPORT_IDS = 5;

/**
 * How many reports the scheduler sends after a batch before it waits for another. This bounds the
 * messages that pile up for a stalled page. The broker sends a batch when half are used.
 */
export const REPORT_CREDIT = 64;

/** The longest delay that `setTimeout` takes without overflowing, on either thread. */
export const LONGEST_TIMEOUT = 2147483647;

/** What the worker exposes through Comlink. Its shape must hold across protocol versions. */
export interface Control {
  /** Hands over the scheduling port. Answers with the worker's protocol version and its clock. */
  connect(port: MessagePort): [version: number, clock: number];
}

/** A repeating timer's first deadline after `now`. Both threads step by this rule, unasked. */
export function nextDeadline(timer: { deadline: number; period: number }, now: number): number {
  return timer.deadline + (Math.floor((now - timer.deadline) / timer.period) + 1) * timer.period;
}
