// Pure functions on the record of a shared interval.
import { LONGEST_LEASE, type Ending, type IntervalRecord, type RunRecord } from '../format.js';
import type { RecordRules } from '../membership/replica.js';
import { latestRun, staleOrderOf } from '../older-formats.js';

/** A record whose latest run was begun by a tab that writes the `run` field. */
export type RecordWithRun = IntervalRecord & { readonly run: RunRecord };

const OUTCOMES = ['pending', 'result', 'error', 'timeout', 'lost'];

function isValidRun(run: RunRecord): boolean {
  const {
    runner,
    number,
    order,
    previous = 0,
    staleOrder = 0,
    lease,
    outcome,
    failures,
    wait,
  } = run;
  return (
    typeof runner === 'string' &&
    [number, order, previous, staleOrder, failures].every(Number.isSafeInteger) &&
    Number.isFinite(lease) &&
    OUTCOMES.includes(outcome) &&
    (wait === null || (typeof wait === 'number' && wait >= 1))
  );
}

function isValidRecord(record: IntervalRecord): boolean {
  const { tickAt, leaseEnd, usedAt, runner, isRunning, run } = record;
  return (
    [tickAt, leaseEnd].every(Number.isFinite) &&
    typeof runner === 'string' &&
    typeof isRunning === 'boolean' &&
    Math.max(tickAt, leaseEnd - LONGEST_LEASE) <= usedAt + 1000 &&
    (!run || isValidRun(run))
  );
}

export const INTERVAL_RULES: RecordRules<IntervalRecord> = {
  create: (now) => ({ tickAt: now, runner: '', isRunning: false, leaseEnd: 0, run: null }),
  isValid: isValidRecord,
  shift: ({ tickAt, leaseEnd }, by) => ({ tickAt: tickAt + by, leaseEnd: leaseEnd + by }),
  // The schedule goes on, but the user may have changed, so no result from before is handed on.
  restore: (own, found) => withStale(found?.runner ? found : own, orderOf(own)),
};

/** Returns the record with the outcomes of the runs up to `staleOrder` marked as out of date. */
export function withStale<Given extends IntervalRecord>(record: Given, staleOrder: number): Given {
  const { run } = record;
  return run && staleOrder > staleOrderOf(run)
    ? { ...record, run: { ...run, staleOrder } }
    : record;
}

export function orderOf({ run }: IntervalRecord): number {
  return run?.order ?? 0;
}

export function isLeased({ isRunning, leaseEnd }: IntervalRecord, now: number): boolean {
  return isRunning && leaseEnd > now;
}

/** Returns the record after its `run` has ended. `wait` comes with a result. */
export function endRun(
  record: RecordWithRun,
  outcome: Ending,
  now: number,
  wait = record.run.wait,
): RecordWithRun {
  const failures = outcome === 'result' ? 0 : record.run.failures + 1;
  const run = { ...record.run, outcome, failures, wait };
  // If a bare run has begun since, the lease is that run's.
  if (!latestRun(record)) return { ...record, run };
  return { ...record, run, isRunning: false, leaseEnd: Math.min(now, record.leaseEnd) };
}
