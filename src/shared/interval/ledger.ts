import type { IntervalRecord, RunRecord } from '../format.js';
import { isLeased, latestRun } from './record.js';
import { failureOf, missed, timedOut, type Outcome } from './outcome.js';

/** A tab that was suspended for a day should not get an error for each of thousands of runs. */
const MOST_MISSED = 10;

/** A run has ended, and this tab has not had its outcome. */
interface Debt {
  readonly number: number;
  readonly order: number;
  readonly outcome: Outcome;
  readonly dueAt: number;
}

/** A run by a tab of the previous release. Its messages do not say which run they are about. */
interface OldRun {
  readonly runner: string;
  readonly leaseEnd: number;
  readonly lease: number;
  state: 'awaited' | 'timed out';
}

/**
 * Sees to it that one tab gets exactly one outcome for each run, in the order of the runs. Its
 * methods return the outcomes that the user is to get.
 */
export class Ledger {
  /** The order of the latest run whose outcome this tab has had. */
  heardOrder = 0;
  /** The number of the first run whose outcome this tab is owed. */
  private nextNumber = Infinity;
  /** The order of a run that was dead before this tab joined. Its failure is not reported here. */
  private deadOrder: number | undefined;
  private debt: Debt | undefined;
  private oldRun: OldRun | undefined;

  /** `patience` returns how long to wait for the message about a run that has ended. */
  constructor(private readonly patience: () => number) {}

  /** When this tab stops waiting for a message that it is owed. */
  get debtDueAt(): number {
    return this.debt?.dueAt ?? Infinity;
  }

  /** Starts the account at this run, when the tab joins or returns from the back/forward cache. */
  open(run: RunRecord | null | undefined, isAlive: boolean): void {
    this.nextNumber = (run?.number ?? 0) + (isAlive ? 0 : 1);
    this.deadOrder = isAlive ? undefined : run?.order;
    this.debt = undefined;
    this.oldRun = undefined;
  }

  /** Takes a run's outcome. Returns nothing if this tab has had that one or a later one. */
  accept(run: RunRecord, outcome: Outcome): Outcome[] {
    if (run.order <= this.heardOrder) return [];
    const skipped = this.advance(run.number, run.order);
    const wasDead = run.order === this.deadOrder && ['lost', 'timeout'].includes(run.outcome);
    return wasDead ? skipped : [...skipped, outcome];
  }

  /** Takes a result that another tab sent on request, which can be from before this tab joined. */
  acceptAnswer(run: RunRecord, outcome: Outcome): Outcome[] {
    const { nextNumber } = this;
    const outcomes = this.accept(run, outcome);
    this.nextNumber = Math.max(nextNumber, this.nextNumber);
    return outcomes;
  }

  /** Takes an outcome from a tab of the previous release. */
  acceptOld(outcome: Outcome): Outcome[] {
    const isKnown = this.oldRun?.state === 'timed out' && outcome.ending === 'timeout';
    this.oldRun = undefined;
    return isKnown ? [] : [outcome];
  }

  /** Compares the account with the stored record. */
  review(record: IntervalRecord, now: number): Outcome[] {
    const { run } = record;
    if ((run?.order ?? 0) < this.heardOrder) {
      // The record was deleted and made again, perhaps after the clock was set back.
      this.heardOrder = Math.min(this.heardOrder, Math.floor(now) - 1);
      this.nextNumber = (run?.number ?? 0) + 1;
    }
    const overdue = this.debtDueAt <= now ? this.writeOff() : [];
    if (run) this.noteDebt(run, now);
    return [...overdue, ...this.reviewOldRun(record, now)];
  }

  /** Gives up on the message that this tab is owed, and returns errors in its place. */
  writeOff(): Outcome[] {
    const { debt } = this;
    return debt ? [...this.advance(debt.number, debt.order), debt.outcome] : [];
  }

  private noteDebt(run: RunRecord, now: number): void {
    // While a run is in progress, the latest run that has ended is the one before it.
    const back = run.outcome === 'pending' ? 1 : 0;
    if (run.number - back < this.nextNumber) return;
    this.debt ??= {
      number: run.number - back,
      order: run.order - back,
      outcome: back ? missed() : failureOf(run),
      dueAt: now + this.patience(),
    };
  }

  /** Moves past a run, and returns an error for each earlier run that had no outcome. */
  private advance(number: number, order: number): Outcome[] {
    const count = Math.min(Math.max(number - this.nextNumber, 0), MOST_MISSED);
    this.nextNumber = number + 1;
    this.heardOrder = Math.max(order, this.heardOrder);
    if (this.debt && (this.debt.number <= number || this.debt.order <= order))
      this.debt = undefined;
    return Array.from({ length: count }, missed);
  }

  private reviewOldRun(record: IntervalRecord, now: number): Outcome[] {
    const { oldRun } = this;
    const { runner, leaseEnd, usedAt, isRunning } = record;
    const outcomes: Outcome[] = [];
    if (oldRun?.state === 'awaited') {
      const isSameTab = oldRun.runner === runner;
      const hasEnded = now < oldRun.leaseEnd ? !isSameTab || !isRunning : isSameTab && !isRunning;
      if (hasEnded) {
        this.oldRun = undefined;
      } else if (now >= oldRun.leaseEnd) {
        oldRun.state = 'timed out';
        outcomes.push(timedOut(oldRun.lease));
      }
    }
    if (!latestRun(record) && isLeased(record, now) && !outcomes.length) {
      this.oldRun = { runner, leaseEnd, lease: Math.round(leaseEnd - usedAt), state: 'awaited' };
    }
    return outcomes;
  }
}
