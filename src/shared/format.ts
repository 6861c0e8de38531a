import { check } from '../arguments.js';

/**
 * The records that tabs store and the messages that they send each other. Every later release must
 * read this format, as docs/shared.md promises. Dates are milliseconds since the epoch.
 *
 * A new field must be optional, because tabs with an older version of the package do not write it.
 * older-formats.ts says what its absence means. format-1.json has a record of each kind.
 */
export const FORMAT_VERSION = 1;

export const DATABASE = 'wakeful-timers';
export const STORE = 'timers';

export const DAY = 86_400_000;
/**
 * A record that no tab has used or waited for during this many milliseconds is removed when a page
 * first uses storage.
 */
const RETENTION = 90 * DAY;
export const LONGEST_LEASE = DAY;

const LONGEST_NAME = 200;

/** Timers of different kinds are unrelated, even if they have the same name. */
export type Kind = 'interval' | 'timeout';

export function checkName(caller: string, name: unknown): void {
  check(caller, 'name', name, [
    `a string of 1 to ${LONGEST_NAME} characters`,
    () => typeof name === 'string' && name.length > 0 && name.length <= LONGEST_NAME,
  ]);
}

/** The key of a timer's record and channel. */
export function keyOf(kind: Kind, name: string): string {
  return `${kind}:${name}`;
}

export interface StoredRecord {
  readonly version: number;
  /** When it was last written. A tab that has joined renews this once a day. */
  readonly usedAt: number;
}

/** Stored under `interval:<name>`. It has no period: each tab counts its own from `tickAt`. */
export interface IntervalRecord extends StoredRecord {
  /** When the latest tick was due, or the series began. */
  readonly tickAt: number;
  /** A random name for the latest run or, if that run has no details, for the tab that began it. */
  readonly runner: string;
  /** Whether that run has yet to end. */
  readonly isRunning: boolean;
  /** When its lease runs out or, once it has ended, when it did. */
  readonly leaseEnd: number;
  /** The details of a run. Use `latestRun` to read those of the latest one. */
  readonly run?: RunRecord | null;
}

/** How a run ended. It is `lost` if its tab was closed, reloaded or navigated away. */
export type Ending = 'result' | 'error' | 'timeout' | 'lost';

export interface RunRecord {
  /** The run that these details are about. It is the latest run only if this equals the record's. */
  readonly runner: string;
  /** Counts the runs from 1. It is only written, for tabs that do not know `previous`. */
  readonly number: number;
  /** The time at which it began, raised if necessary to be greater than that of the run before. */
  readonly order: number;
  /** The order of the run before, so that a tab can tell that it has missed one. */
  readonly previous?: number;
  /** The outcomes of runs up to this order are out of date, and are kept from tabs that join. */
  readonly staleOrder?: number;
  /** Whether its tab answers a `ping` message while the run lasts. */
  readonly answersPing?: boolean;
  /** The length of its lease, in milliseconds. */
  readonly lease: number;
  /** Whether its tab holds the Web Lock `wakeful-timers:run:<runner>` until it ends. */
  readonly hasLock: boolean;
  readonly outcome: 'pending' | Ending;
  /** How many runs in a row have ended without a result. */
  readonly failures: number;
  /** The wait in milliseconds that followed the latest result, or `null` before the first. */
  readonly wait: number | null;
}

/** Stored under `timeout:<name>`. */
export interface TimeoutRecord extends StoredRecord {
  /** The deadline. */
  readonly date: number;
  /** When the call was made that set the date. */
  readonly movedAt: number;
  /** A tab has seen the date pass, and so nothing moves it any more. */
  readonly isOver: boolean;
  /** This equals `movedAt` for as long as the record is new, which means that no call has moved it. */
  readonly newSince?: number;
}

/** A timeout's record, with the fields that `idleTimeout` adds. */
export interface IdleRecord extends TimeoutRecord {
  /** How long the user may be inactive. The tab that gave a delay last has set it for all. */
  readonly delay?: number;
  /** When `restart()` or `expire()` was last called, or 0. */
  readonly decidedAt?: number;
  /** The time of that call, raised if necessary to be greater than that of the call before. */
  readonly order?: number;
  /** When `expire()` was last called, or 0. It outlives a restart, for tabs that slept through both. */
  readonly endedAt?: number;
}

/**
 * A message on the channel `wakeful-timers:<key>`. A tab ignores a message whose version, type or
 * shape it does not know. The type `forget` says that a tab has called `forget()`. The other types
 * are listed below, for each kind of timer.
 */
export interface Message {
  readonly version: number;
  readonly type: string;
  readonly value?: unknown;
}

/**
 * A message about an interval. Its `type` is one of these:
 *
 * - `started`: The run in `record` has started.
 * - `result`, `error`: A run has ended, with the result or the error in `value`.
 * - `ask`, `answer`: A tab asks for the current result, and gets it with its `record`.
 * - `fresh`: A tab wants a run whose `order` is greater than the message's `staleOrder`.
 * - `ping`, `alive`: A tab asks whether the run named in `value` is in progress, and the tab of
 *   that run confirms it.
 * - `left`: The page of the run named in `value` has gone away.
 */
export interface IntervalMessage extends Message {
  /** The record as it was when the run started or ended. */
  readonly record?: IntervalRecord;
  /** The sender's period, if that is a number. */
  readonly period?: number;
  /** The `name` and the `message` of the error in `value`, which cloning can lose. */
  readonly name?: string;
  readonly message?: string;
  /** In a `fresh` message, the greatest order of a run that began before the call. */
  readonly staleOrder?: number;
  /** Whether a `fresh` message is sent at the time of the call, and is no reminder of an earlier one. */
  readonly isNewCall?: boolean;
}

/**
 * A message about a timeout. Its `type` is one of these:
 *
 * - `moved`: The record has changed. `value` can be the new record.
 * - `move`: A tab asks the others to store the `reschedule` call or the activity in `value`.
 * - `expired`, `restarted`: A tab has called `expire()` or `restart()`. `value` is the time of the
 *   call, and the message also has its `order` and `delay`.
 */
export interface TimeoutMessage extends Message {
  readonly order?: number;
  readonly delay?: number;
}

/** Returns whether a stored value is a record of this format that is old enough to be removed. */
export function isAbandoned(stored: unknown, now: number): boolean {
  const record = Object(stored) as Partial<TimeoutRecord & IntervalRecord>;
  const { version, usedAt = now, date = 0, run } = record;
  const wait = Number.isFinite(run?.wait) ? Number(run?.wait) : 0;
  return version === FORMAT_VERSION && Math.max(usedAt + wait, date) < now - RETENTION;
}
