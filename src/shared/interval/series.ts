import {
  beginRun,
  decideClaim,
  dueAt,
  requestDueAt,
  type Claimant,
  type Decision,
  type Pace,
} from './claim.js';
import { Ledger } from './ledger.js';
import { latestRun, provesLife } from '../older-formats.js';
import type { IntervalMessage, IntervalRecord } from '../format.js';
import { INTERVAL_RULES, isLeased, orderOf, withStale, type RecordWithRun } from './record.js';
import { addJob } from './latest-join.js';
import { Member } from '../membership/member.js';
import { failureOf, fromMessage } from './outcome.js';
import { Runner } from './runner.js';
import type { Settings } from './settings.js';
import { Standby } from './standby.js';
import type { Tab } from '../page/tab.js';

/**
 * One tab's part in a shared interval: it reads the record, hears messages, and plans its next look.
 * Looks, messages and the ends of runs all go through the member's queue, so no two of them overlap.
 *
 * There is no elected leader that could freeze. Tabs share a tick in these steps:
 *
 * 1. The tab that ran last wakes at the tick, takes a Web Lock, and claims the run in a
 *    transaction.
 * 2. It calls `work`, and tells the other tabs that the run has started. A tick whose work returns
 *    without a promise needs no such message.
 * 3. It stores the end of the run in a second transaction, sends the outcome, and releases the
 *    lock.
 * 4. The other tabs stand by. Each waits for a different short time after the tick, and reads
 *    storage only if no message has come. It may then claim the run itself.
 * 5. During a run, the other tabs wait for its lock. If the lock comes free and no outcome arrives,
 *    one of them marks the run as lost and tells the rest. A tab that has never seen the lock held
 *    first pings the running tab, and waits about 250 milliseconds for an answer.
 *
 * A tick therefore costs two transactions, however many tabs are open.
 */
export class Series {
  private readonly member: Member<IntervalRecord>;
  private readonly standby: Standby;
  private readonly ledger: Ledger;
  private readonly runner: Runner;
  private readonly jobs: ReturnType<typeof addJob> | undefined;
  /** The tab is `arriving` until it has read the record, also after it was `away` in the cache. */
  private presence: 'arriving' | 'present' | 'away' = 'arriving';
  private joinedAt: number;
  private pace: Pace;

  constructor(
    private readonly tab: Tab,
    name: string,
    private readonly settings: Settings,
  ) {
    const { period, retryDelay, job } = settings;
    this.pace = { period, retry: retryDelay && { failures: 0, delay: undefined } };
    const member: Member<IntervalRecord> = new Member(
      tab,
      name,
      {
        ...INTERVAL_RULES,
        kind: 'interval',
        look: () => this.look(),
        hear: (message) => this.receive(message),
        onUnreadable: () => this.inTurn(() => this.hearUnreadable()),
        onHide: () => this.hide(),
        onReturn: () => {
          this.presence = 'arriving';
          this.joinedAt = member.now();
        },
        onLeave: () => {
          // A signal that is aborted already makes the member leave before the rest exists.
          this.standby?.stopWatching();
          this.jobs?.remove();
        },
      },
      settings,
    );
    this.member = member;
    this.standby = new Standby(tab, member, period, () => this.plan());
    this.joinedAt = member.now();
    if (member.isJoined) this.jobs = addJob(tab, name, job);
    this.ledger = new Ledger(tab, member, settings);
    const latestJob = (): Settings['job'] => this.jobs?.latest() ?? job;
    this.runner = new Runner(tab, member, this.ledger, latestJob, () => this.afterRun());
  }

  get remaining(): number {
    const { member, pace } = this;
    const isUnknown = member.record.isRunning && pace.period === undefined;
    if (!member.isJoined || isUnknown) return 0;
    return Math.max(0, dueAt(member.record, pace) - member.now());
  }

  runNow(kind: 'run' | 'fresh'): void {
    if (!this.member.isJoined) return;
    this.member.followCaller();
    this.ledger.requestRun(kind);
    this.member.look();
  }

  clear(): void {
    this.member.clear();
  }

  /** A record with a lease stays, or another tab could start a second run beside the first. */
  forget(): Promise<void> {
    this.ledger.markStale();
    return this.member.forget((record, now) =>
      isLeased(record, now) ? withStale(record, orderOf(record)) : null,
    );
  }

  private hide(): void {
    this.presence = 'away';
    this.standby.stopWatching();
    this.runner.abandon();
  }

  private async look(): Promise<void> {
    const { member, runner } = this;
    runner.current?.finish?.();
    // During a run, this writes the record back to cleared storage, or adjusts it to a changed clock.
    if (runner.current) await member.replica.change((record) => record);
    else await this.contend();
    await this.replan();
  }

  /** Reads the record, and claims a run if one is due. */
  private async contend(): Promise<void> {
    const { member, ledger, runner } = this;
    const claimant = this.describe();
    const { request } = claimant;
    const isArriving = this.presence === 'arriving';
    const isLikely = decideClaim(member.record, member.record, member.now(), claimant).shouldRun;
    const run = isLikely && this.presence === 'present' ? await runner.prepare() : undefined;

    let decision!: Decision;
    let claimed: RecordWithRun | undefined;
    const isShared = await member.replica.change((record, now, own, isAlone) => {
      decision = decideClaim(isAlone ? undefined : record, own, now, claimant);
      const canRun = decision.shouldRun && run?.state === 'claiming' && member.isJoined;
      claimed = canRun ? beginRun(decision.record, now, claimant, run, isAlone) : undefined;
      return claimed ?? decision.record;
    });
    const { record, hasEndedRun, isRequestServed, shouldRun } = decision;
    if (!claimed) runner.drop();
    if (claimed || hasEndedRun) this.standby.goFirst();
    if (request) request.after ??= orderOf(record);
    if (isRequestServed) ledger.markServed(request);

    if (isArriving && isShared) {
      const isAlive = await this.standby.isAlive(record);
      ledger.open({ at: this.joinedAt, order: orderOf(record), isAlive });
    }
    if (isArriving) ledger.catchUp(record);
    if (isArriving && this.presence === 'arriving') this.presence = 'present';
    if (hasEndedRun && record.run) {
      await ledger.publish({ ...record, run: record.run }, failureOf(record.run));
    }
    if (isShared) await ledger.review(record);
    if (run && claimed) {
      await runner.start({ run, before: record, record: claimed, request, isShared });
    } else if (shouldRun && this.presence === 'present') {
      // The tab had no lock, because its own copy of the record did not show that a run was due.
      member.look();
    }
  }

  private describe(): Claimant {
    const { joinedAt, pace, settings, runner, standby } = this;
    const { request, heardOrder, staleOrder } = this.ledger;
    const { lostRunner } = standby;
    return {
      id: runner.id,
      joinedAt,
      pace,
      request,
      lease: settings.lease,
      heardOrder,
      staleOrder,
      lostRunner,
    };
  }

  private async afterRun(): Promise<void> {
    // The record had to stay while the run held its lease.
    if (this.member.replica.isRemoved) void this.forget();
    if (this.presence === 'arriving') this.member.look();
    await this.replan();
  }

  private inTurn(step: () => Promise<void>): void {
    void this.member.queue(() => step().then(() => this.replan()));
  }

  /** A ping is answered at once, even by a tab that has left but is still finishing its run. */
  private receive(message: IntervalMessage): void {
    const { member, runner } = this;
    const { type, value } = message;
    if (type === 'ping' && value === runner.current?.runner) member.post({ type: 'alive', value });
    if (member.isJoined) this.inTurn(() => this.hear(message));
  }

  private async hear(message: IntervalMessage): Promise<void> {
    const { member, ledger } = this;
    const { type, value, record } = message;
    const isEnd = type === 'result' || type === 'error';
    this.noteLife(message);
    if (type === 'ask') return ledger.answer();
    if (type === 'fresh') return ledger.takeFreshCall(message);
    if (type === 'forget') return ledger.markStale();
    if (!member.replica.isValid(record) || !record.run) {
      return isEnd ? this.hearBare(message) : undefined;
    }
    const withRun = { ...record, run: record.run };
    if (type === 'answer') return ledger.takeAnswer(withRun, value);
    // After the clock was set back, a lower order can belong to a record that has been made again.
    const mayBeNew = record.run.order < ledger.knownOrder && ledger.knownOrder >= member.now();
    if (mayBeNew && !this.runner.current) await this.contend();
    if (record.run.order < ledger.heardOrder) return undefined;
    if (isEnd || type === 'started') this.adopt(withRun);
    if (!isEnd) return;
    this.standby.follow(message.period);
    await ledger.take(withRun, fromMessage(message));
  }

  /** Learns from a message whether a running tab still exists, and whether locks can tell that. */
  private noteLife(message: IntervalMessage): void {
    const { type, value, record } = message;
    const runner = record?.runner ?? value;
    if (typeof runner !== 'string') return;
    if (type === 'left') this.standby.noteLeft(runner);
    if (provesLife(message)) this.standby.noteAlive(runner);
    const isTakenForGone = record?.run?.outcome === 'lost' && runner.startsWith(this.runner.id);
    // A tab answers a ping only while it holds its lock, so some tab cannot see that lock.
    if (isTakenForGone || type === 'alive') this.tab.hasSplitLocks = true;
  }

  /** Takes a record from a message as this tab's copy, unless the copy is newer. */
  private adopt(record: RecordWithRun): void {
    const own = this.member.record;
    const isSameRun = record.run.order === orderOf(own) && latestRun(own)?.outcome === 'pending';
    if (isSameRun || record.run.order > orderOf(own)) this.member.replica.record = record;
  }

  /** A bare run comes with no record, and stores no wait. */
  private async hearBare(message: IntervalMessage): Promise<void> {
    const outcome = fromMessage(message);
    this.standby.goFirst();
    if (outcome.ending === 'result') {
      await this.member.callUser(() => {
        this.pace = { ...this.pace, ownWait: this.settings.job.waitAfter(outcome.value) };
      });
    }
    await this.ledger.takeUnordered(outcome, true);
    this.member.look();
  }

  private async hearUnreadable(): Promise<void> {
    const { member } = this;
    if (member.isJoined && (await member.replica.change((record) => record))) {
      await this.ledger.takeUnreadable(member.record);
    }
  }

  /** Works out the retry delay if the count of failures has changed, and plans the next look. */
  private async replan(): Promise<void> {
    const { retryDelay } = this.settings;
    const failures = latestRun(this.member.record)?.failures ?? 0;
    if (retryDelay && this.member.isJoined && failures !== this.pace.retry?.failures) {
      let delay: number | undefined;
      await this.member.callUser(() => {
        if (failures) delay = retryDelay(failures);
      });
      this.pace = { ...this.pace, retry: { failures, delay } };
    }
    this.plan();
  }

  private plan(): void {
    const { member, ledger } = this;
    const run = this.runner.current;
    if (!member.isJoined || this.presence === 'away') return;
    if (run?.state === 'working') member.lookAt(this.runner.leaseEnd);
    if (run) return;
    const { record } = member;
    const requestAt = ledger.request ? requestDueAt(ledger.request, record) : Infinity;
    const lookAt = this.standby.nextLook(record, dueAt(record, this.pace), requestAt);
    member.withdrawLook();
    member.lookAt(Math.min(lookAt, ledger.debtDueAt));
  }
}
