import { hasMethods } from '../../arguments.js';
import { Alarm } from '../../timers/alarms/alarm.js';
import type { IntervalRecord } from '../format.js';
import type { Member } from '../membership/member.js';
import type { Tab } from '../page/tab.js';
import type { Request } from './claim.js';
import type { Job } from './latest-join.js';
import type { Ledger } from './ledger.js';
import { lost, timedOut, type Outcome } from './outcome.js';
import { endRun, orderOf, type RecordWithRun } from './record.js';

/** One run in this tab. */
export interface Run {
  readonly runner: string;
  readonly lock: AbortController;
  hasLock: boolean;
  /**
   * The run is `claiming` while the tab takes a lock and asks storage for it, `working` while the
   * user's function runs, and `ending` while the outcome is stored and sent.
   */
  state: 'claiming' | 'working' | 'ending';
  /** Gives a run that is `working` its outcome. Without one, it only checks the lease. */
  finish?(outcome?: Outcome): void;
}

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
  /** When the lease of the run that is `working` ends. */
  leaseEnd = Infinity;
  private count = 0;
  /** The name of the latest run that this tab made for a fresh request. */
  private freshRunner: string | undefined;

  constructor(
    private readonly tab: Tab,
    private readonly member: Member<IntervalRecord>,
    private readonly ledger: Ledger,
    private readonly latestJob: () => Job,
    /** Is called inside the member's queue, after a run's outcome has been handed on. */
    private readonly onEnd: () => Promise<void>,
  ) {}

  /** Creates a run. Its lock is taken before the claim, so that no tab sees the claim without it. */
  async prepare(): Promise<Run> {
    const runner = this.id + String(++this.count);
    const run: Run = { runner, lock: new AbortController(), hasLock: false, state: 'claiming' };
    this.current = run;
    // A tab that cannot see the lock might take the run for lost, so a split page promises none.
    const locks = this.tab.hasSplitLocks ? undefined : this.tab.platform?.locks;
    run.hasLock = (await locks?.hold(runner, run.lock.signal)) ?? false;
    return run;
  }

  /** Lets go of the current run, which has ended or was not won. */
  drop(): void {
    this.current?.lock.abort();
    this.current = undefined;
  }

  /** Gives up the current run, because the page is going away. */
  abandon(): void {
    const { member, current } = this;
    const { runner, run } = member.record;
    // A page that is going away cancels its requests first, so its run may seem to have just failed.
    if (runner === this.freshRunner && run?.outcome !== 'result') this.ledger.callForFreshRun();
    if (!current) return;
    current.finish?.(lost());
    current.state = 'ending';
    // A page that holds a lock is not cached. The message is for the tabs that cannot see the lock.
    current.lock.abort();
    if (this.tab.platform?.locks) member.post({ type: 'left', value: current.runner });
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
      // The other tabs expect a tick, so one that ends at once needs no message but its result.
      if (request) announce();
      let settle!: (outcome: Outcome) => void;
      const outcome = new Promise<Outcome>((resolve) => {
        settle = resolve;
      });
      // This comes first, because `work` may call `clear()`.
      member.stayFor(outcome.then((worked) => member.queue(() => this.end(claim, job, worked))));
      this.work(claim, job, settle);
      if (!request && run.state === 'working') announce();
    });
    if (hasStarted) return;
    await member.replica.change((stored) => (stored.runner === run.runner ? before : stored));
    this.drop();
  }

  /** Calls `work`, unless the run has been given up or this tab was frozen for the whole lease. */
  private work({ run, record }: Claim, job: Job, settle: (outcome: Outcome) => void): void {
    const { member } = this;
    const { leaseEnd } = record;
    const { lease } = record.run;
    const controller = new AbortController();
    let alarm: Alarm | undefined;
    const finish = (given?: Outcome): void => {
      // The wall clock also counts a sleep.
      const outcome =
        given?.ending !== 'lost' && member.now() >= leaseEnd ? timedOut(lease) : given;
      if (!outcome || run.state !== 'working') return;
      run.state = 'ending';
      alarm?.cancel();
      if (outcome.ending !== 'result') void member.callUser(() => controller.abort(outcome.value));
      settle(outcome);
    };
    const isAbandoned = run.state === 'ending';
    run.state = 'working';
    run.finish = finish;
    this.leaseEnd = leaseEnd;
    finish(isAbandoned ? lost() : undefined);
    if (run.state !== 'working') return;
    const succeed = (value: unknown): void => finish({ ending: 'result', value });
    const fail = (value: unknown): void => finish({ ending: 'error', value });
    try {
      const result = job.work.call(undefined, controller.signal);
      if (!hasMethods(result, 'then')) return succeed(result);
      Promise.resolve(result).then(succeed, fail);
      if (run.state !== 'working') return;
      // This alarm ends the lease even if the clock is set back, or this tab has left the interval.
      const expire = (): void => finish(timedOut(lease));
      alarm = new Alarm(this.tab.service, expire, expire);
      const now = alarm.now();
      alarm.set(now + Math.min(leaseEnd - member.now(), lease), now);
    } catch (error) {
      fail(error);
    }
  }

  private async end(claim: Claim, job: Job, worked: Outcome): Promise<void> {
    const { member, ledger } = this;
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
      ledger.markServed(claim.request);
      ledger.markServedUnlessFresh();
    }
    if (claim.isShared) {
      await this.endShared(claim.record, outcome, wait);
    } else {
      const now = member.now();
      member.replica.record = { ...endRun(claim.record, outcome.ending, now, wait), usedAt: now };
      await ledger.takeUnordered(outcome, false);
    }
    this.drop();
    await this.onEnd();
  }

  /** The stored record decides how the run has ended, so that all tabs get the same outcome. */
  private async endShared(claimed: RecordWithRun, worked: Outcome, wait?: number): Promise<void> {
    const { runner, previous, lease } = claimed.run;
    let outcome = worked;
    let ended: RecordWithRun | undefined;
    await this.member.replica.change((stored, now, _, isAlone) => {
      // The record is without this run if it has been deleted, or another run has begun since.
      const run = stored.run?.runner === runner ? stored.run : undefined;
      const isEndedByOther = run
        ? run.outcome !== 'pending'
        : ![0, previous].includes(orderOf(stored));
      const isLate =
        isEndedByOther || (run && stored.runner !== runner) || (isAlone && now >= claimed.leaseEnd);
      outcome = isLate && worked.ending !== 'lost' ? timedOut(lease) : worked;
      const record = run ? { ...stored, run } : claimed;
      ended = isEndedByOther ? undefined : endRun(record, outcome.ending, now, wait);
      return run && ended ? ended : stored;
    });
    if (ended) await this.ledger.publish({ ...ended, usedAt: this.member.now() }, outcome);
    // Another tab has ended the run and told the others, so only this tab is left to tell.
    else await this.ledger.take(claimed, outcome);
  }
}
