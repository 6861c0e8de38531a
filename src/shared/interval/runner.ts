import type { Request } from './claim.js';
import type { Exchange } from './exchange.js';
import type { IntervalRecord } from '../format.js';
import { endRun, orderOf, type RecordWithRun } from './record.js';
import type { Job } from './latest-join.js';
import type { Member } from '../membership/member.js';
import { timedOut, type Outcome } from './outcome.js';
import { Run } from './run.js';
import type { Tab } from '../page/tab.js';

/** A run that this tab has won. */
export interface Claim {
  readonly run: Run;
  /** The record without this run, and with it. */
  readonly before: IntervalRecord;
  readonly record: RecordWithRun;
  readonly request: Request | undefined;
  /** This is false if storage has failed, so that no other tab knows of the run. */
  readonly isShared: boolean;
}

/** Takes this tab's runs, one at a time, from the lock to the stored and published outcome. */
export class Runner {
  /** The start of the name of each of this tab's runs. */
  readonly id = `${Math.random().toString(36).slice(2)}.`;
  current: Run | undefined;
  private count = 0;
  /** The name of the latest run that this tab made for a fresh request. */
  private freshRunner: string | undefined;

  constructor(
    private readonly tab: Tab,
    private readonly member: Member<IntervalRecord>,
    private readonly exchange: Exchange,
    private readonly latestJob: () => Job,
    /** Is called inside the member's queue, after a run's outcome has been handed on. */
    private readonly onEnd: () => Promise<void>,
  ) {}

  /** Whether the latest run is this tab's attempt at a fresh request, and has given no result. */
  get owesFreshResult(): boolean {
    const { runner, run } = this.member.record;
    return runner === this.freshRunner && run?.outcome !== 'result';
  }

  /** Creates a run and takes its lock, ready for a claim. */
  async prepare(lease: number): Promise<Run> {
    const run = new Run(this.tab, this.member, this.id + String(++this.count), lease);
    this.current = run;
    await run.takeLock();
    return run;
  }

  /** Lets go of the current run, which has ended or was not won. */
  drop(): void {
    this.current?.releaseLock();
    this.current = undefined;
  }

  /** Starts the work, or hands the tick back if this tab has left while it was claiming it. */
  async start(claim: Claim): Promise<void> {
    const { member } = this;
    const { run, before, record, request, isShared } = claim;
    const announce = (): void => {
      if (isShared) member.post({ type: 'started', record });
    };
    let hasStarted = false;
    await member.callUser(() => {
      if (!member.isJoined) return;
      hasStarted = true;
      if (request?.kind === 'fresh') this.freshRunner = run.runner;
      const job = this.latestJob();
      member.stayFor(
        run.outcome.then((outcome) => member.queue(() => this.end(claim, job, outcome))),
      );
      // The other tabs expect a tick, so one that ends at once needs no message but its result.
      if (request) announce();
      run.start(job.work, record.leaseEnd);
      if (!request && run.state === 'working') announce();
    });
    if (hasStarted) return;
    await member.change((stored) => (stored.runner === run.runner ? before : stored));
    this.drop();
  }

  private async end(claim: Claim, job: Job, worked: Outcome): Promise<void> {
    const { member, exchange } = this;
    let outcome = worked;
    let wait: number | undefined;
    await member.callUser(() => {
      try {
        if (worked.ending === 'result') wait = job.waitAfter(worked.value);
      } catch (value) {
        outcome = { ending: 'error', value };
      }
    });

    if (outcome.ending !== 'lost') {
      exchange.markServed(claim.request);
      exchange.markServedUnlessFresh();
    }
    if (claim.isShared) {
      await this.endShared(claim.record, outcome, wait);
    } else {
      const now = member.now();
      member.record = { ...endRun(claim.record, outcome.ending, now, wait), usedAt: now };
      await exchange.takeUnshared(outcome);
    }
    this.drop();
    await this.onEnd();
  }

  /** The stored record decides how the run has ended, so that all tabs get the same outcome. */
  private async endShared(claimed: RecordWithRun, worked: Outcome, wait?: number): Promise<void> {
    const { runner, order, lease } = claimed.run;
    let outcome = worked;
    let ended: RecordWithRun | undefined;
    await this.member.change((stored, now, _, isAlone) => {
      // The record is without this run if it has been deleted, or another run has begun since.
      const run = stored.run?.runner === runner ? stored.run : undefined;
      const isEndedByOther = run ? run.outcome !== 'pending' : orderOf(stored) > order;
      const isLate =
        isEndedByOther || (run && stored.runner !== runner) || (isAlone && now >= claimed.leaseEnd);
      outcome = isLate && worked.ending !== 'lost' ? timedOut(lease) : worked;
      const record = run ? { ...stored, run } : claimed;
      ended = isEndedByOther ? undefined : endRun(record, outcome.ending, now, wait);
      return run && ended ? ended : stored;
    });
    if (ended) await this.exchange.publish({ ...ended, usedAt: this.member.now() }, outcome);
    else await this.exchange.takeOvertaken(claimed.run, outcome);
  }
}
