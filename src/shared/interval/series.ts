import {
  beginRun,
  decideClaim,
  dueAt,
  requestDueAt,
  type Claimant,
  type Decision,
  type Pace,
} from './claim.js';
import { Exchange } from './exchange.js';
import type { IntervalMessage, IntervalRecord } from '../format.js';
import { INTERVAL_RULES, isLeased, latestRun, orderOf, type RecordWithRun } from './record.js';
import { addJob } from './latest-join.js';
import { Member } from '../membership/member.js';
import { failureOf, fromMessage, lost } from './outcome.js';
import { Runner } from './runner.js';
import type { Settings } from './settings.js';
import { Standby } from './standby.js';
import type { Tab } from '../page/tab.js';

/**
 * One tab's part in a shared interval: it reads the record, hears messages, and plans its next look.
 * Looks, messages and the ends of runs all go through the member's queue, so no two of them overlap.
 * docs/shared.md describes the protocol.
 */
export class Series {
  private readonly member: Member<IntervalRecord>;
  private readonly standby: Standby;
  private readonly exchange: Exchange;
  private readonly runner: Runner;
  private readonly jobs: ReturnType<typeof addJob> | undefined;
  /** The tab is `arriving` until it has read the record, also after it was `away` in the cache. */
  private presence: 'arriving' | 'present' | 'away' = 'arriving';
  private joinedAt: number;
  private pace: Pace;

  constructor(
    tab: Tab,
    name: string,
    private readonly settings: Settings,
  ) {
    const { period, retryDelay, job } = settings;
    this.pace = { period, retry: retryDelay && { failures: 0, delay: undefined } };
    this.standby = new Standby(
      tab.platform,
      period,
      () => member.now(),
      () => this.plan(),
    );
    const member: Member<IntervalRecord> = new Member(
      tab,
      name,
      {
        ...INTERVAL_RULES,
        look: () => this.look(),
        hear: (message) => this.inTurn(() => this.hear(message)),
        onUnreadable: () => this.inTurn(() => this.hearUnreadable()),
        onHide: () => this.hide(),
        onReturn: () => {
          this.presence = 'arriving';
          this.joinedAt = member.now();
        },
        onLeave: () => {
          this.standby.stopWatching();
          this.jobs?.remove();
        },
      },
      settings,
    );
    this.member = member;
    this.joinedAt = member.now();
    if (member.isJoined) this.jobs = addJob(tab, name, job);
    this.exchange = new Exchange(tab, member, settings);
    const latestJob = (): Settings['job'] => this.jobs?.latest() ?? job;
    this.runner = new Runner(tab, member, this.exchange, latestJob, () => this.afterRun());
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
    this.exchange.requestRun(kind);
    this.member.look();
  }

  clear(): void {
    this.member.clear();
  }

  /** A record with a lease stays, or another tab could start a second run beside the first. */
  forget(): Promise<void> {
    return this.member.forget((record, now) => (isLeased(record, now) ? record : null));
  }

  private hide(): void {
    this.presence = 'away';
    this.standby.stopWatching();
    // A page that is going away cancels its requests first, so its run may seem to have just failed.
    if (this.runner.owesFreshResult) this.exchange.callForFreshRun();
    // A page that holds a lock is not cached. Without the lock, other tabs take the run for lost.
    this.runner.current?.end(lost());
    this.runner.current?.releaseLock();
  }

  private async look(): Promise<void> {
    if (this.runner.current) this.runner.current.checkLease();
    else await this.contend();
    await this.replan();
  }

  /** Reads the record, and claims a run if one is due. */
  private async contend(): Promise<void> {
    const { member, exchange, runner } = this;
    const claimant = this.describe();
    const { request, lease } = claimant;
    const isArriving = this.presence === 'arriving';
    const isLikely = decideClaim(member.record, member.record, member.now(), claimant).shouldRun;
    const run = isLikely && this.presence === 'present' ? await runner.prepare(lease) : undefined;

    let decision!: Decision;
    let claimed: RecordWithRun | undefined;
    const isShared = await member.change((record, now, own, isAlone) => {
      decision = decideClaim(isAlone ? undefined : record, own, now, claimant);
      const canRun = decision.shouldRun && run?.state === 'claiming' && member.isJoined;
      claimed = canRun ? beginRun(decision.record, now, claimant, run, isAlone) : undefined;
      return claimed ?? decision.record;
    });
    const { record, hasEndedRun, isRequestServed, shouldRun } = decision;
    if (!claimed) runner.drop();
    if (claimed || hasEndedRun) this.standby.goFirst();
    if (request) request.after ??= orderOf(record);
    if (isRequestServed) exchange.markServed(request);

    if (isArriving && isShared) exchange.openAccount(record, await this.standby.isAlive(record));
    if (isArriving) exchange.catchUp(record);
    if (isArriving && this.presence === 'arriving') this.presence = 'present';
    if (hasEndedRun && record.run) {
      await exchange.publish({ ...record, run: record.run }, failureOf(record.run));
    }
    if (isShared) await exchange.review(record);
    if (run && claimed) {
      await runner.start({ run, before: record, record: claimed, request, isShared });
    } else if (shouldRun && this.presence === 'present') {
      // The tab had no lock, because its own copy of the record did not show that a run was due.
      member.look();
    }
  }

  private describe(): Claimant {
    const { joinedAt, pace, settings, runner, standby } = this;
    const { request, heardOrder, staleOrder } = this.exchange;
    const { freedRunner } = standby;
    return {
      id: runner.id,
      joinedAt,
      pace,
      request,
      lease: settings.lease,
      heardOrder,
      staleOrder,
      freedRunner,
    };
  }

  private async afterRun(): Promise<void> {
    // The record had to stay while the run held its lease.
    if (this.member.isForgotten) void this.forget();
    if (this.presence === 'arriving') this.member.look();
    await this.replan();
  }

  private inTurn(step: () => Promise<void>): void {
    void this.member.queue(() => step().then(() => this.replan()));
  }

  private async hear(message: IntervalMessage): Promise<void> {
    const { member, exchange } = this;
    const { type, record } = message;
    const isEnd = type === 'result' || type === 'error';
    if (type === 'ask') return exchange.answer();
    if (type === 'fresh') return exchange.takeFreshCall(message);
    if (!member.isValid(record) || !record.run) return isEnd ? this.hearOld(message) : undefined;
    const withRun = { ...record, run: record.run };
    if (type === 'answer') return exchange.takeAnswer(withRun, message);
    // Either the message is late, or the record has been made again. Storage knows which.
    if (record.run.order < exchange.heardOrder) return member.look();
    if (isEnd || type === 'started') this.adopt(withRun);
    if (!isEnd) return;
    this.standby.follow(message.period);
    await exchange.take(withRun, fromMessage(message));
  }

  /** Takes a record from a message as this tab's copy, unless the copy is newer. */
  private adopt(record: RecordWithRun): void {
    const own = this.member.record;
    const isSameRun = record.run.order === orderOf(own) && latestRun(own)?.outcome === 'pending';
    if (isSameRun || record.run.order > orderOf(own)) this.member.record = record;
  }

  /** A tab of the previous release sends no record, and stores no wait. */
  private async hearOld(message: IntervalMessage): Promise<void> {
    const outcome = fromMessage(message);
    this.standby.goFirst();
    if (outcome.ending === 'result') {
      await this.member.callUser(() => {
        this.pace = { ...this.pace, ownWait: this.settings.job.waitAfter(outcome.value) };
      });
    }
    await this.exchange.takeOld(outcome);
    this.member.look();
  }

  private async hearUnreadable(): Promise<void> {
    const { member } = this;
    if (member.isJoined && (await member.change((record) => record))) {
      await this.exchange.takeUnreadable(member.record);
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
    const { member, exchange } = this;
    const run = this.runner.current;
    if (!member.isJoined || this.presence === 'away') return;
    if (run?.state === 'working') member.lookAt(run.leaseEnd);
    if (run) return;
    const { record } = member;
    const requestAt = exchange.request ? requestDueAt(exchange.request, record) : Infinity;
    const lookAt = this.standby.nextLook(record, dueAt(record, this.pace), requestAt);
    member.withdrawLook();
    member.lookAt(Math.min(lookAt, exchange.debtDueAt));
  }
}
