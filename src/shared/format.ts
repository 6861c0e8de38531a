/**
 * What tabs store and tell each other. Every later release must read this format, which
 * docs/shared.md describes. Dates are milliseconds since the epoch.
 */
export const FORMAT_VERSION = 1;

export const DATABASE = 'wakeful-timers';
export const STORE = 'timers';

export const DAY = 86_400_000;
/** A record that no tab has used for this long is removed. */
export const RETENTION = 90 * DAY;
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

/** Sent on the channel `wakeful-timers:<key>`. */
export interface News {
  readonly version: number;
  readonly type: 'result' | 'error' | 'moved';
  readonly value?: unknown;
}
