import type { IntervalMessage, IntervalRecord, RunRecord } from '../format.js';
import type { Member } from '../membership/member.js';
import { BareRunWatch, latestRun, staleOrderOf } from '../older-formats.js';
import type { Tab } from '../page/tab.js';
import { dueAt, serves, type Request } from './claim.js';
import { copyOf, failureOf, missed, send, timedOut, type Outcome } from './outcome.js';
import { orderOf, withStale, type RecordWithRun } from './record.js';
import type { Settings } from './settings.js';

/** A tab waits this many times as long for the message about a run that has ended as for an answer. */
const MESSAGE_PATIENCE = 4;

/** What a tab found when it joined, or returned from the back/forward cache. */
interface Arrival {
  readonly at: number;
  /** The order of the latest stored run. */
  readonly order: number;
  /** Whether that run was in progress. */
  readonly isAlive: boolean;
}

/** A run has ended, and this tab has not had its outcome. */
interface Debt {
  readonly order: number;
  /** The error to report in its place at `dueAt`. */
  readonly outcome: Outcome;
  readonly dueAt: number;
}

/**
 * Passes the outcomes of runs between the tabs and on to the user, and knows what this tab awaits.
 * A tab gets each outcome once, in the order of the runs, and one error for those that it has missed.
 * Runs are told apart by their `order` alone.
 *
 * If the running tab stalls for about a whole period just as a run ends, another tab can finish the
 * next run first. A tab that gets the newer result first reports a `LostRunError` for the older
 * one.
 */
export class Ledger {
  /** The order of the latest run whose outcome this tab has had. */
  heardOrder = 0;
  /** The outcomes of runs up to this order are out of date, after a fresh call or `forget()`. */
  staleOrder = 0;
  private arrival: Arrival | undefined;
  private debt: Debt | undefined;
  /** What this tab has asked for and not yet got. */
  private pending: Request | undefined;
  /** Another tab's fresh call, which this tab serves if that tab does not. */
  private backup: Request | undefined;
  /** A copy of the latest result, which is kept in memory for tabs that ask for it. */
  private latest: { readonly value: unknown; readonly record: RecordWithRun } | undefined;
  private readonly bareRuns = new BareRunWatch();

  constructor(
    private readonly tab: Tab,
    private readonly member: Member<IntervalRecord>,
    private readonly settings: Settings,
  ) {}

  /** The request that this tab's next run would serve. */
  get request(): Request | undefined {
    const { pending, backup } = this;
    return pending?.kind === 'result' ? (backup ?? pending) : (pending ?? backup);
  }

  /** When this tab stops waiting for a message that it is owed. */
  get debtDueAt(): number {
    return this.debt?.dueAt ?? Infinity;
  }

  /** A fresh run serves every kind of request, and any run serves the need for a result. */
  requestRun(kind: 'run' | 'fresh'): void {
    if (kind === 'fresh' || !this.pending || this.pending.kind === 'result') {
      this.pending = { kind, at: this.member.now() };
    }
    if (kind === 'fresh') this.callForFreshRun();
  }

  /** Tells the other tabs that the runs so far are out of date, so that they see to a fresh one. */
  callForFreshRun(): void {
    // An order is a start time, unless it had to be raised above that.
    this.markStale(Math.max(this.knownOrder, Math.floor(this.member.now())));
    this.member.post({ type: 'fresh', staleOrder: this.staleOrder, isNewCall: true });
  }

  /** Takes the message that another tab has called `runNow({ fresh: true })`. */
  takeFreshCall({ staleOrder = NaN, isNewCall }: IntervalMessage): void {
    const at = this.member.now();
    // A run from the future began before the clock was set back. The caller may not know of it yet.
    const after = Math.max(staleOrder, isNewCall && this.knownOrder > at ? this.knownOrder : 0);
    if (!Number.isSafeInteger(after) || after <= this.staleOrder) return;
    this.staleOrder = after;
    this.backup = { kind: 'fresh', at, patience: this.tab.answerTime, after };
  }

  /** Puts the runs up to `order` out of date. The default is every run that this tab knows of. */
  markStale(order = this.knownOrder): void {
    this.staleOrder = Math.max(this.staleOrder, order);
  }

  /** Drops `request`, unless a later one has replaced it. */
  markServed(request: Request | undefined): void {
    if (this.pending === request) this.pending = undefined;
    if (this.backup === request) this.backup = undefined;
  }

  /** Drops a request that any run serves, even one that was in progress when it was made. */
  markServedUnlessFresh(): void {
    if (this.pending?.kind !== 'fresh') this.pending = undefined;
  }

  /** Starts the account, when the tab has joined or returned from the cache. */
  open(arrival: Arrival): void {
    this.arrival = arrival;
    this.debt = undefined;
    this.bareRuns.hear(false);
  }

  /** With `immediate`, gets a current result if this tab lacks that of the record's latest run. */
  catchUp(record: IntervalRecord): void {
    if (this.currentResult()?.record.runner !== record.runner) this.needResult();
  }

  /** Compares what this tab has heard with the stored record, and asks for what is missing. */
  review(record: IntervalRecord): Promise<void> {
    const now = this.member.now();
    const { run } = record;
    if (orderOf(record) < Math.max(this.heardOrder, this.arrival?.order ?? 0)) {
      // The record was deleted and made again. If the clock was set back too, orders start lower.
      const before = Math.min(run?.order ?? now, Math.floor(now)) - 1;
      if (this.heardOrder >= now) this.heardOrder = before;
      if (this.arrival && this.arrival.order >= now)
        this.arrival = { ...this.arrival, order: before };
      this.latest = undefined;
    }
    this.markStale(staleOrderOf(run));
    if (this.pending?.kind === 'fresh') this.markStale(this.pending.after ?? 0);
    const errors = this.debtDueAt <= now ? this.writeOff() : [];
    if (errors.length) this.needResult();
    if (run && this.noteDebt(run, now)) this.member.post({ type: 'ask' });
    const lease = this.bareRuns.review(record, now);
    return this.deliver(lease === undefined ? errors : [...errors, timedOut(lease)]);
  }

  /** Gives the outcome of a run that this tab has ended to every tab. */
  publish(ended: RecordWithRun, outcome: Outcome): Promise<void> {
    // A tab that has only just joined must learn of a fresh call before it gets this outcome.
    if (this.isStale(ended.run.order)) this.repeatFreshCall();
    const record = withStale(ended, this.staleOrder);
    const { period } = this.settings;
    // Cloning calls the getters of the user's result.
    return this.member.callUser(() =>
      this.take(
        record,
        send(outcome, (message) => this.member.post({ ...message, record, period })),
      ),
    );
  }

  /** Takes the outcome of the record's run, unless this tab has had that one or a later one. */
  take(record: RecordWithRun, outcome: Outcome): Promise<void> {
    const { run } = record;
    this.markStale(staleOrderOf(run));
    if (this.backup && serves(run, this.backup)) this.backup = undefined;
    const outcomes = this.accept(run, outcome);
    if (outcomes.includes(outcome)) {
      if (this.pending && serves(run, this.pending)) this.pending = undefined;
      // The user's `onResult` may change the value that it gets.
      if (outcome.ending === 'result') this.latest = { value: copyOf(outcome.value), record };
    }
    return this.deliver(outcomes);
  }

  /** Takes an outcome that has no order: that of a bare run, or of one that this tab made alone. */
  takeUnordered(outcome: Outcome, isBare: boolean): Promise<void> {
    const isTimeout = outcome.ending === 'timeout';
    if (!isTimeout) this.markServedUnlessFresh();
    if (outcome.ending === 'result') this.latest = undefined;
    return this.deliver(!isBare || this.bareRuns.hear(isTimeout) ? [outcome] : []);
  }

  /** Takes a result that another tab sent because some tab asked for it. */
  async takeAnswer(record: RecordWithRun, value: unknown): Promise<void> {
    const known = this.member.record;
    const lead = orderOf(known) - record.run.order;
    // Storage must know of the run, or it is from before the record was deleted.
    const isCurrent = known.run?.outcome === 'result' ? !lead : lead >= 0;
    const isNeeded = this.pending?.kind === 'result';
    const isWanted = isNeeded ? !this.isStale(record.run.order) : this.debt;
    if (isCurrent && isWanted) await this.take(record, { ending: 'result', value });
  }

  /** Takes a message that could not be read. Only the stored record can say which run it was about. */
  takeUnreadable(record: IntervalRecord): Promise<void> {
    if (record.run) this.noteDebt(record.run, 0);
    const errors = this.writeOff();
    if (record.runner && !latestRun(record) && this.bareRuns.hear(false)) errors.push(missed());
    // Another run would give another result that some tab cannot receive, and so on without end.
    if (errors.length && this.pending?.kind === 'result') this.pending = undefined;
    return this.deliver(errors);
  }

  /** Sends the latest result to a tab that has asked for it, if that result is still current. */
  answer(): void {
    // The tab that asks may have joined after the call, and may outlive the tabs that heard it.
    this.repeatFreshCall();
    const current = this.currentResult();
    if (current) this.member.post({ type: 'answer', ...current });
  }

  /** The greatest order that this tab has read or heard of. */
  get knownOrder(): number {
    return Math.max(orderOf(this.member.record), this.heardOrder);
  }

  private isStale(order: number): boolean {
    return order <= Math.max(this.staleOrder, staleOrderOf(this.member.record.run));
  }

  /**
   * Says what a run is to this tab. An `earlier` run was over when the tab arrived. A `withheld` one
   * began before that too, and is out of date or belongs to a record that was deleted.
   */
  private standingOf(order: number): 'owed' | 'earlier' | 'withheld' {
    const { arrival } = this;
    if (!arrival) return 'earlier';
    const now = this.member.now();
    if (order > arrival.order) {
      // An order says when its run began, unless the clock has been set back since.
      const isBefore = order < Math.floor(arrival.at) && arrival.at <= now;
      const mayBeBefore = order > now && !this.heardOrder && this.isStale(order);
      return isBefore || mayBeBefore ? 'withheld' : 'owed';
    }
    if (this.isStale(order)) return 'withheld';
    const wasUnderWay = order === arrival.order && arrival.isAlive;
    return wasUnderWay || (order > arrival.at && order <= now) ? 'owed' : 'earlier';
  }

  private isMissing(order = 0): boolean {
    return order > this.heardOrder && this.standingOf(order) === 'owed';
  }

  /** Moves past a run, and returns what the user is to get for it and for any gap before it. */
  private accept(run: RunRecord, outcome: Outcome): Outcome[] {
    if (run.order <= this.heardOrder) return [];
    const debtOrder = this.debt?.order ?? Infinity;
    const gap = this.isMissing(run.previous) || debtOrder < run.order ? [missed()] : [];
    if (debtOrder <= run.order) this.debt = undefined;
    const standing = this.standingOf(run.order);
    this.heardOrder = run.order;
    const wasDead = standing === 'earlier' && ['lost', 'timeout'].includes(run.outcome);
    return standing === 'withheld' || wasDead ? gap : [...gap, outcome];
  }

  /** Notes that the outcome of the latest run that has ended is missing. Returns whether it did. */
  private noteDebt(run: RunRecord, now: number): boolean {
    const order = run.outcome === 'pending' ? (run.previous ?? 0) : run.order;
    if (this.debt || !this.isMissing(order)) return false;
    const outcome = this.isMissing(run.previous) ? missed() : failureOf(run);
    this.debt = { order, outcome, dueAt: now + MESSAGE_PATIENCE * this.tab.answerTime };
    return true;
  }

  /** Gives up on the message that this tab is owed, and returns the error in its place. */
  private writeOff(): Outcome[] {
    const { debt } = this;
    if (!debt) return [];
    this.debt = undefined;
    this.heardOrder = Math.max(debt.order, this.heardOrder);
    return [debt.outcome];
  }

  /** Announces again a fresh call that has not been served, if this tab knows of one. */
  private repeatFreshCall(): void {
    if (this.pending?.kind !== 'fresh' && !this.backup) return;
    this.member.post({ type: 'fresh', staleOrder: this.staleOrder });
  }

  /** With `immediate`, asks the other tabs for the latest result. A run follows if none answers. */
  private needResult(): void {
    if (!this.settings.immediate || this.pending) return;
    this.pending = { kind: 'result', at: this.member.now(), patience: this.tab.answerTime };
    this.member.post({ type: 'ask' });
  }

  private currentResult(): Ledger['latest'] {
    const { latest } = this;
    if (!latest || this.isStale(latest.record.run.order)) return undefined;
    const until = dueAt(latest.record, { period: this.settings.period });
    // After a wait of Infinity no run is planned, so each tab that joins finds out for itself.
    return this.member.now() < until && until < Infinity ? latest : undefined;
  }

  private async deliver(outcomes: Outcome[]): Promise<void> {
    const { member } = this;
    const give = ({ ending, value }: Outcome): unknown => {
      if (!member.isJoined) return undefined;
      return ending === 'result' ? this.settings.onResult?.(value) : member.report(value);
    };
    await Promise.all(outcomes.map((outcome) => member.callUser(() => give(outcome))));
  }
}
