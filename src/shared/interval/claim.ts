// Decides whether a tab starts a run. These functions are pure, and run inside a transaction.
import type { IntervalRecord, RunRecord } from '../format.js';
import { latestRun, staleOrderOf } from '../older-formats.js';
import { endRun, isLeased, orderOf, withStale, type RecordWithRun } from './record.js';

/** Tabs that call `runNow()` within this many milliseconds of each other share one run. */
const TOGETHER = 250;
/** The wait when `period` is a function that has not yet had a result to work on. */
const DEFAULT_WAIT = 60_000;

/** The settings of one tab that say when the next run is due. */
export interface Pace {
  /** This is `undefined` if the wait comes from each result. */
  readonly period: number | undefined;
  /** The wait that this tab worked out itself, from the result of a bare run, which stores none. */
  readonly ownWait?: number;
  /** The retry delay for this count of failures. A series that has ended gives no delay. */
  readonly retry?: { readonly failures: number; readonly delay: number | undefined };
}

/** What a tab wants apart from the regular ticks. */
export interface Request {
  /** `result` is the `immediate` option, `run` is `runNow()`, and `fresh` is `runNow({ fresh })`. */
  readonly kind: 'result' | 'run' | 'fresh';
  readonly at: number;
  /** How long the tab waits for another tab to send a result or start the run, before it does. */
  readonly patience?: number;
  /** Runs with a greater order are fresh. A tab's own request gets this from its next read of storage. */
  after?: number;
}

/** All that a tab knows when it reads the record. */
export interface Claimant {
  /** The start of the `runner` of every run that this tab begins. */
  readonly id: string;
  readonly joinedAt: number;
  readonly lease: number;
  readonly pace: Pace;
  readonly request: Request | undefined;
  /** The order of the latest run whose result or error this tab has had. */
  readonly heardOrder: number;
  /** The outcomes of runs up to this order are out of date. */
  readonly staleOrder: number;
  /** A run whose tab this tab knows to be gone. */
  readonly lostRunner: string | undefined;
}

export interface Decision {
  /** The record to keep if no run begins. */
  readonly record: IntervalRecord;
  /** Whether this decision ended a run whose tab is gone or whose lease is over. */
  readonly hasEndedRun: boolean;
  readonly isRequestServed: boolean;
  readonly shouldRun: boolean;
}

/** Returns when the next run is due, leaving requests and leases aside. */
export function dueAt(record: IntervalRecord, { period, ownWait, retry }: Pace): number {
  const run = latestRun(record);
  if (retry && run?.failures && !record.isRunning) {
    // The delay comes from the user's code, so it has to be worked out after the transaction.
    if (retry.failures !== run.failures) return Infinity;
    if (retry.delay !== undefined) return record.leaseEnd + retry.delay;
  }
  if (period !== undefined) return record.tickAt + period;
  return record.leaseEnd + ((run ? undefined : ownWait) ?? record.run?.wait ?? DEFAULT_WAIT);
}

/** Returns when a request that has not been served starts a run. */
export function requestDueAt({ kind, at, patience }: Request, record: IntervalRecord): number {
  // Before the first run, no tab has a result to send.
  const isWaitInVain = kind === 'result' && !record.runner;
  return patience && !isWaitInVain ? Math.max(at, record.leaseEnd) + patience : 0;
}

/** Returns whether a run that ended after the request was made gives the request what it wanted. */
export function serves(
  { outcome, order }: RunRecord,
  { kind, after = Infinity }: Request,
): boolean {
  if (outcome === 'pending' || outcome === 'lost') return false;
  return order > after || (kind !== 'fresh' && outcome !== 'timeout');
}

function isServed(record: IntervalRecord, now: number, claimant: Claimant): boolean {
  const { request, id, joinedAt } = claimant;
  // Only the result itself will do for a tab that needs one.
  if (!request || request.kind === 'result' || record.isRunning) return false;
  const run = latestRun(record);
  if (request.kind === 'fresh') return !!run && serves(run, request);
  // A run that ended before this tab joined has given it no result.
  const since = Math.max(Math.min(request.at, now) - TOGETHER, Math.min(joinedAt, now));
  const wasJustRun = record.leaseEnd >= since && !record.runner.startsWith(id);
  const staleOrder = Math.max(claimant.staleOrder, staleOrderOf(run));
  return wasJustRun && (!run || (run.order > staleOrder && serves(run, request)));
}

/** Adds to the stored record what storage missed while it was failing. */
function catchUp(stored: IntervalRecord, own: IntervalRecord, claimant: Claimant): IntervalRecord {
  const ranLast = own.runner.startsWith(claimant.id);
  if (own.run && own.run.outcome !== 'pending' && own.run.order === orderOf(stored)) {
    const isEndUnstored =
      latestRun(stored)?.outcome === 'pending' && own.run.order <= claimant.heardOrder;
    const ranAlone = ranLast && !stored.isRunning && own.leaseEnd > stored.leaseEnd;
    if (isEndUnstored || ranAlone) return withStale(own, staleOrderOf(stored.run));
  }
  // Ticks that this tab ran alone are not run again.
  return ranLast && own.tickAt > stored.tickAt ? { ...stored, tickAt: own.tickAt } : stored;
}

function endDeadRun(record: IntervalRecord, now: number, lostRunner?: string): IntervalRecord {
  const { run } = record;
  if (run?.outcome !== 'pending') return record;
  const hasLease = latestRun(record) && isLeased(record, now);
  if (hasLease && run.runner !== lostRunner) return record;
  return endRun({ ...record, run }, run.runner === lostRunner ? 'lost' : 'timeout', now);
}

/**
 * Decides what a tab that is not running does with the record. `own` is the tab's copy. `stored` is
 * `undefined` if storage has failed.
 */
export function decideClaim(
  stored: IntervalRecord | undefined,
  own: IntervalRecord,
  now: number,
  claimant: Claimant,
): Decision {
  // Without storage the tab may never learn that another's run has ended, so it ignores that lease.
  const alone = own.isRunning ? { ...own, isRunning: false, leaseEnd: 0 } : own;
  const found = stored ? catchUp(stored, own, claimant) : alone;
  const record = stored ? endDeadRun(found, now, claimant.lostRunner) : found;
  const { request, pace } = claimant;
  const isRequestServed = isServed(record, now, claimant);
  const isRequested = !!request && !isRequestServed && requestDueAt(request, record) <= now;
  return {
    record,
    hasEndedRun: record !== found,
    isRequestServed,
    shouldRun: !isLeased(record, now) && (isRequested || dueAt(record, pace) <= now),
  };
}

/** Returns the record with a new run. A run that other tabs will not hear of takes no order. */
export function beginRun(
  record: IntervalRecord,
  now: number,
  { lease, pace: { period }, heardOrder, staleOrder }: Claimant,
  { runner, hasLock }: Pick<RunRecord, 'runner' | 'hasLock'>,
  isAlone: boolean,
): RecordWithRun {
  const { tickAt } = record;
  const { number = 0, order = 0, previous, wait = null } = record.run ?? {};
  const stale = Math.max(staleOrderOf(record.run), staleOrder);
  const next = Math.max(Math.floor(now), order + 1, heardOrder + 1, stale + 1);
  return {
    ...record,
    // This record is also sent to the other tabs, which refuse a tick that is later than `usedAt`.
    usedAt: now,
    // The ticks that have passed merge into this run.
    tickAt: period ? tickAt + Math.max(Math.floor((now - tickAt) / period), 0) * period : now,
    runner,
    isRunning: true,
    leaseEnd: now + lease,
    run: {
      runner,
      number: isAlone ? number : number + 1,
      order: isAlone ? order : next,
      previous: isAlone ? previous : order,
      // What other tabs remember from before the first run of a record is out of date.
      staleOrder: isAlone || order ? stale : next - 1,
      answersPing: true,
      lease,
      hasLock,
      outcome: 'pending',
      failures: latestRun(record)?.failures ?? 0,
      wait,
    },
  };
}
