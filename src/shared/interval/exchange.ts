import { dueAt, serves, type Request } from './claim.js';
import type { IntervalMessage, IntervalRecord, RunRecord } from '../format.js';
import { Freshness } from './freshness.js';
import { latestRun, orderOf, type RecordWithRun } from './record.js';
import { Ledger } from './ledger.js';
import type { Member } from '../membership/member.js';
import { missed, toMessage, uncloneable, type Outcome } from './outcome.js';
import type { Settings } from './settings.js';
import type { Tab } from '../page/tab.js';

/** How long a tab waits for another tab to send a result, or to start the fresh run that it wants. */
const ANSWER_TIME = 250;
/** How long a tab waits for the message about a run that it knows to have ended. */
const MESSAGE_TIME = 1000;

interface KeptResult {
  readonly value: unknown;
  readonly record: RecordWithRun;
}

/** Passes the outcomes of runs between the tabs and on to the user, and knows what this tab awaits. */
export class Exchange {
  private readonly ledger = new Ledger(() => MESSAGE_TIME + this.tab.slack);
  private readonly freshness = new Freshness();
  private pending: Request | undefined;
  /** The order of the latest run that began before this tab joined or returned from the cache. */
  private arrivalOrder = 0;
  /** The latest result, which is kept in memory for tabs that ask for it. */
  private latest: KeptResult | undefined;

  constructor(
    private readonly tab: Tab,
    private readonly member: Member<IntervalRecord>,
    private readonly settings: Settings,
  ) {}

  /** What this tab has asked for and not yet got, or else the fresh run that another tab wants. */
  get request(): Request | undefined {
    const { pending, freshness } = this;
    return pending?.kind === 'result'
      ? (freshness.backup ?? pending)
      : (pending ?? freshness.backup);
  }

  get staleOrder(): number {
    return this.freshness.staleOrder;
  }

  get heardOrder(): number {
    return this.ledger.heardOrder;
  }

  /** When this tab stops waiting for a message that it is owed. */
  get debtDueAt(): number {
    return this.ledger.debtDueAt;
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
    const latestOrder = Math.max(orderOf(this.member.record), this.heardOrder);
    this.freshness.noteOwnCall(this.member.now(), latestOrder);
    this.announceFreshCall();
  }

  /** Takes the message that another tab has called `runNow({ fresh: true })`. */
  takeFreshCall({ staleOrder = NaN }: IntervalMessage): void {
    if (!Number.isSafeInteger(staleOrder)) return;
    this.freshness.noteOtherCall(staleOrder, this.member.now(), ANSWER_TIME + this.tab.slack);
  }

  /** Drops `request`, unless a later one has replaced it. */
  markServed(request: Request | undefined): void {
    if (this.pending === request) this.pending = undefined;
    this.freshness.markServed(request);
  }

  /** Drops a request that any run serves, even one that was in progress when it was made. */
  markServedUnlessFresh(): void {
    if (this.pending?.kind !== 'fresh') this.pending = undefined;
  }

  /** The tab has joined, or returned from the cache. `isAlive` says whether a run is in progress. */
  openAccount(record: IntervalRecord, isAlive: boolean): void {
    this.ledger.open(record.run, isAlive);
    this.arrivalOrder = orderOf(record);
  }

  /** With `immediate`, gets a current result if this tab lacks that of the record's latest run. */
  catchUp(record: IntervalRecord): void {
    if (this.currentResult()?.record.runner !== record.runner) this.needResult();
  }

  /** Compares what this tab has heard with the stored record, and asks for what is missing. */
  review(record: IntervalRecord): Promise<void> {
    const { debtDueAt } = this.ledger;
    const now = this.member.now();
    const errors = this.ledger.review(record, now);
    if (errors.length && debtDueAt <= now) this.needResult();
    else if (this.ledger.debtDueAt < debtDueAt) this.member.post({ type: 'ask' });
    return this.deliver(errors);
  }

  /** Gives the outcome of a run that this tab has ended to every tab. */
  publish(record: RecordWithRun, outcome: Outcome): Promise<void> {
    const send = (each: Outcome): Outcome => {
      this.member.post({ ...toMessage(each), record, period: this.settings.period });
      return each;
    };
    // A tab that has only just joined must learn that this outcome is out of date before it gets it.
    if (this.freshness.isStale(record.run)) this.repeatFreshCall();
    // Cloning calls the getters of the user's result.
    return this.member.callUser(() => {
      let sent: Outcome;
      try {
        sent = send(outcome);
      } catch (cause) {
        sent = send(uncloneable(outcome, cause));
      }
      void this.take(record, sent);
    });
  }

  /** Takes the outcome of the record's run, unless this tab has had that one or a later one. */
  take(record: RecordWithRun, outcome: Outcome): Promise<void> {
    const outcomes = this.ledger.accept(record.run, outcome);
    this.freshness.noteEnd(record.run);
    // A tab that has just arrived would take this result for current. The fresh one follows.
    const isMisleading =
      record.run.order <= this.arrivalOrder && this.freshness.isStale(record.run);
    if (isMisleading && outcome.ending === 'result') {
      return this.deliver(outcomes.filter((each) => each !== outcome));
    }
    if (outcomes.includes(outcome)) {
      if (this.pending && serves(record.run, this.pending)) this.pending = undefined;
      if (outcome.ending === 'result') this.latest = { value: outcome.value, record };
    }
    return this.deliver(outcomes);
  }

  /** Takes the failure of this tab's run, which another tab has ended and told the others about. */
  takeOvertaken(run: RunRecord, outcome: Outcome): Promise<void> {
    return this.deliver(this.ledger.accept(run, outcome));
  }

  /** Takes the outcome of a run that this tab made alone, because storage had failed. */
  takeUnshared(outcome: Outcome): Promise<void> {
    this.latest = undefined;
    return this.deliver([outcome]);
  }

  /** Takes the outcome of a run in a tab of the previous release, which sends no record. */
  takeOld(outcome: Outcome): Promise<void> {
    if (outcome.ending !== 'timeout') this.markServedUnlessFresh();
    if (outcome.ending === 'result') this.latest = undefined;
    return this.deliver(this.ledger.acceptOld(outcome));
  }

  /** Takes a result that another tab sent because some tab asked for it. */
  async takeAnswer(record: RecordWithRun, { value }: IntervalMessage): Promise<void> {
    const known = this.member.record;
    const isOutdated = known.run?.outcome === 'result' && record.run.order < orderOf(known);
    const isNeeded = this.pending?.kind === 'result';
    if (isNeeded && this.freshness.isStale(record.run)) return;
    if (isOutdated || !(isNeeded || this.debtDueAt < Infinity)) return;
    const outcomes = this.ledger.acceptAnswer(record.run, { ending: 'result', value });
    if (!outcomes.length) return;
    this.latest = { value, record };
    if (isNeeded) this.pending = undefined;
    await this.deliver(outcomes);
  }

  /** Takes a message that could not be read. Only the stored record can say which run it was about. */
  takeUnreadable(record: IntervalRecord): Promise<void> {
    const { ledger } = this;
    const errors = [...ledger.review(record, this.member.now()), ...ledger.writeOff()];
    if (record.runner && !latestRun(record)) errors.push(...ledger.acceptOld(missed()));
    // Another run would give another result that some tab cannot receive, and so on without end.
    if (errors.length && this.pending?.kind === 'result') this.pending = undefined;
    return this.deliver(errors);
  }

  /** Sends the latest result to a tab that has asked for it, if that result is still current. */
  answer(): void {
    // The tab that asks may have joined after the call, and may outlive the tabs that heard it.
    this.repeatFreshCall();
    void this.member.callUser(() => {
      const current = this.currentResult();
      if (current) this.member.post({ type: 'answer', ...current });
    });
  }

  /** Announces again a call that has not been served, if this tab knows of one. */
  private repeatFreshCall(): void {
    if (this.pending?.kind === 'fresh' || this.freshness.backup) this.announceFreshCall();
  }

  private announceFreshCall(): void {
    this.member.post({ type: 'fresh', staleOrder: this.staleOrder });
  }

  /** With `immediate`, asks the other tabs for the latest result. A run follows if none answers. */
  private needResult(): void {
    if (!this.settings.immediate || this.pending) return;
    this.pending = {
      kind: 'result',
      at: this.member.now(),
      patience: ANSWER_TIME + this.tab.slack,
    };
    this.member.post({ type: 'ask' });
  }

  private currentResult(): KeptResult | undefined {
    const { latest } = this;
    if (!latest || this.freshness.isStale(latest.record.run)) return undefined;
    const until = dueAt(latest.record, { period: this.settings.period });
    // After a wait of Infinity no run is planned, so each tab that joins finds out for itself.
    return this.member.now() < until && until < Infinity ? latest : undefined;
  }

  private async deliver(outcomes: Outcome[]): Promise<void> {
    const { member } = this;
    const { onResult } = this.settings;
    const give = ({ ending, value }: Outcome): void => {
      if (!member.isJoined) return;
      if (ending === 'result') onResult?.(value);
      else member.report(value);
    };
    await Promise.all(outcomes.map((outcome) => member.callUser(() => give(outcome))));
  }
}
