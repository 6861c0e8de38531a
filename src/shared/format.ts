/**
 * The records that tabs store and the messages that they send each other. Every later release must
 * read this format, which docs/shared.md describes. Dates are milliseconds since the epoch.
 *
 * Take care when adding a field. A tab of the previous release copies fields that it does not know,
 * and from then on takes a record without them for a damaged one. So always write a new field, and
 * always with the same `typeof`.
 */
export const FORMAT_VERSION = 1;

export const DATABASE = 'wakeful-timers';
export const STORE = 'timers';

export const DAY = 86_400_000;
/** A record that no tab has used or waited for during this many milliseconds is removed. */
const RETENTION = 90 * DAY;
export const LONGEST_LEASE = DAY;

export interface StoredRecord {
  readonly version: number;
  /** When it was last written. */
  readonly usedAt: number;
}

/** Stored under `interval:<name>`. It has no period: each tab counts its own from `tickAt`. */
export interface IntervalRecord extends StoredRecord {
  /** When the latest tick was due, or the series began. */
  readonly tickAt: number;
  /** The tab that began the latest run. */
  readonly runner: string;
  /** Whether that run has yet to end. */
  readonly isRunning: boolean;
  /** When its lease runs out or, once it has ended, when it did. */
  readonly leaseEnd: number;
}

/** Stored under `timeout:<name>`. */
export interface TimeoutRecord extends StoredRecord {
  readonly date: number;
  /** When the call was made that set the date. */
  readonly movedAt: number;
  /** A tab has seen the date pass, and so nothing moves it any more. */
  readonly isOver: boolean;
}

/** A message on the channel `wakeful-timers:<key>`. A tab ignores types that it does not know. */
export interface Message {
  readonly version: number;
  readonly type: string;
  readonly value?: unknown;
}

/** Returns whether a stored value is a record of this format that is old enough to be removed. */
export function isAbandoned(stored: unknown, now: number): boolean {
  const { version, usedAt = now, date = 0 } = Object(stored) as Partial<TimeoutRecord>;
  return version === FORMAT_VERSION && Math.max(usedAt, date) < now - RETENTION;
}
