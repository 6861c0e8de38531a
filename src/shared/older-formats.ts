// Every tab writes format 1, but a tab with an older version of this package knows fewer of its
// optional fields. Such a tab copies the fields that it does not know, without updating them.
// This file says, feature by feature, what to make of its records and messages.
//
// Such tabs share each tick and each deadline with newer tabs, with these limits:
// - A version without `onActivity` does not notice that storage was cleared, and in Chromium can then
//   cost a newer page one run. If such tabs were opened both before and after the clearing, they take
//   each other's runs for lost until one is reloaded. That version keeps its own idle delay, and can
//   still hand on results from before a `forget()`. A lost message from it can go unreported.
// - A version without `immediate` also holds no Web Lock, does not answer `immediate`, does not take
//   over a fresh run, and follows its own period. The guarantees about errors, the order of results
//   and `forget()` then cover only the runs of the newer tabs.
import type { IdleRecord, IntervalMessage, IntervalRecord, RunRecord } from './format.js';

/**
 * The idle fields of a new record. A tab that has no run details takes a record for damaged if a
 * field that it once saw is missing or has another `typeof`. So these fields are never left out.
 */
export const UNDECIDED = { decidedAt: 0, order: 0, endedAt: 0 };

/** Without ordered decisions, a tab updates `decidedAt` alone. */
export function decisionOrderOf({ order = 0, decidedAt = 0 }: IdleRecord): number {
  return Math.max(order, decidedAt);
}

/** Such a decision cannot be compared with others once the clock has been set back to before it. */
export function isOrderUnknown(
  { order = 0, decidedAt = 0 }: Partial<IdleRecord>,
  now: number,
): boolean {
  return decidedAt > Math.max(order, now);
}

/** Without stored staleness, a run says nothing for the results before it, so they count as stale. */
export function staleOrderOf(run: RunRecord | null | undefined): number {
  return run ? (run.staleOrder ?? run.order - 1) : 0;
}

/** Without pings, the only sign of life from a running tab is its message that the run has started. */
export function provesLife({ type, record }: IntervalMessage): boolean {
  return type === 'alive' || (type === 'started' && !record?.run?.answersPing);
}

// Without run details, a tab makes "bare" runs. It leaves the `run` field as it found it, uses one
// `runner` for all its runs, holds no lock, and sends an outcome with no record and no error name.

/** Returns the details of the latest run, or `undefined` if that run is bare. */
export function latestRun({ run, runner }: IntervalRecord): RunRecord | undefined {
  return run?.runner === runner ? run : undefined;
}

/** A bare run's timeout is known only by its message. */
export function isBareTimeout({ name, value }: IntervalMessage): boolean {
  return !name && value instanceof Error && /^Timed out after [\d.]+ ms$/.test(value.message);
}

/** Notices that a bare run has outlasted its lease, since its tab may be gone and never say so. */
export class BareRunWatch {
  private run: IntervalRecord | undefined;
  private hasTimedOut = false;

  /** Takes the message that a bare run has ended. Returns whether that is news to this tab. */
  hear(isTimeout: boolean): boolean {
    const isKnown = this.hasTimedOut && isTimeout;
    this.run = undefined;
    this.hasTimedOut = false;
    return !isKnown;
  }

  /** Takes the stored record. Returns the length of the lease if a bare run has just timed out. */
  review(record: IntervalRecord, now: number): number | undefined {
    const { run } = this;
    const { runner, isRunning, leaseEnd } = record;
    const hasEnded = run?.runner === runner && !isRunning;
    this.run = undefined;
    if (run && !hasEnded && now >= run.leaseEnd) {
      this.hasTimedOut = true;
      return Math.round(run.leaseEnd - run.usedAt);
    }
    if (!latestRun(record) && isRunning && leaseEnd > now) {
      this.run = record;
      this.hasTimedOut = false;
    }
    return undefined;
  }
}
