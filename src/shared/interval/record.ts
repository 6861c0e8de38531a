// Pure functions on the record of a shared interval.
import { LONGEST_LEASE, type Ending, type IntervalRecord, type RunRecord } from '../format.js';
import type { Rules } from '../membership/member.js';

/** A record whose latest run was begun by a tab that writes the `run` field. */
export type RecordWithRun = IntervalRecord & { readonly run: RunRecord };

const OUTCOMES = ['pending', 'result', 'error', 'timeout', 'lost'];

function isValidRun({ runner, number, order, lease, outcome, failures, wait }: RunRecord): boolean {
  return (
    typeof runner === 'string' &&
    [number, order, failures].every(Number.isSafeInteger) &&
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

export const INTERVAL_RULES: Omit<Rules<IntervalRecord>, 'look' | 'hear'> = {
  kind: 'interval',
  create: (now) => ({ tickAt: now, runner: '', isRunning: false, leaseEnd: 0, run: null }),
  isValid: isValidRecord,
  shift: ({ tickAt, leaseEnd }, by) => ({ tickAt: tickAt + by, leaseEnd: leaseEnd + by }),
};

/** Returns the latest run, unless a tab of the previous release began that run. */
export function latestRun({ run, runner }: IntervalRecord): RunRecord | undefined {
  return run?.runner === runner ? run : undefined;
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
  // A tab of the previous release may have begun a run since, and the lease is then that tab's.
  if (!latestRun(record)) return { ...record, run };
  return { ...record, run, isRunning: false, leaseEnd: Math.min(now, record.leaseEnd) };
}
