import { DAY, type IdleRecord } from '../format.js';
import type { Member, SharedOptions } from '../membership/member.js';
import { UNDECIDED } from '../older-formats.js';
import type { Tab } from '../page/tab.js';
import { Deadline, WRITE_PERIOD } from './deadline.js';
import type { IdleSnapshot } from './idle-types.js';
import { deadlineRules, type Call, type Decision, type Move } from './record.js';

/** The snapshot changes this often during the warning, and `onActivity` is called no more often. */
const STEP = 1000;

/** Stands in for the delay while the timeout is off, in a copy of the record that is never stored. */
const NO_DELAY = 365 * DAY;

const EXPIRED: IdleSnapshot = { state: 'expired', remaining: 0 };

export interface Timing {
  readonly delay: number;
  readonly warnBefore: number;
}

/** The user's code may run in `onSnapshot` and `onActivity`. */
export interface IdleEvents {
  /** Gives the current snapshot. It may equal the last one, which is no news unless `isRepeat` is set. */
  onSnapshot(snapshot: IdleSnapshot, isRepeat: boolean): void;
  onActivity(): unknown;
  onLeave(): void;
}

/**
 * The end of each page's calls of `restart()` and `expire()`. A new handle waits for it, because
 * React's StrictMode replaces a handle before that handle has stored its call.
 */
const decisionsOf = new WeakMap<Tab, Promise<void>>();

/**
 * Each page's latest activity while a timeout was off, by name. Every handle that gets a delay stores
 * it, because any of them may be the first to read the deadline. Storing it twice changes nothing.
 */
const offActivityOf = new WeakMap<Tab, Map<string, Pick<Move, 'firstAt' | 'lastAt'>>>();

const isOwnDecision = (call: Call): boolean => 'order' in call && !call.isHeard;

/**
 * One tab's part in an inactivity deadline. Unlike a shared timeout, it stays joined after the
 * deadline, so that a login in another tab reaches it.
 *
 * Activity sets no timer. It is written at once if the last write is a second old. Otherwise it
 * waits for later activity, or for the look that each tab takes shortly before the state changes.
 */
export class IdleDeadline {
  readonly deadline: Deadline;
  private readonly member: Member<IdleRecord>;
  private readonly earlierDecisions: Promise<void> | undefined;
  private readonly joinedAt: number;
  /** This is `undefined` while the timeout is off. The tab then stores only its own decisions. */
  private timing: Timing | undefined;
  /** When the user was first active since the timeout was turned off. */
  private firstOffAt: number | undefined;
  private shown: IdleSnapshot['state'] = 'active';
  private lastWriteAt = -Infinity;
  private lastReportAt = -Infinity;
  private isReportDue = false;
  /** The `endedAt` that the user knows about. It is `undefined` while no logout can have been missed. */
  private knownEnd: number | undefined;

  constructor(
    private readonly tab: Tab,
    private readonly name: string,
    timing: Timing | undefined,
    private readonly events: IdleEvents,
    options: SharedOptions,
  ) {
    this.earlierDecisions = decisionsOf.get(tab);
    const rules = {
      ...deadlineRules(timing?.delay ?? NO_DELAY, UNDECIDED),
      restoresOnReturn: true,
      look: () => this.look(),
      onPostponed: () => this.followPostponement(),
      onReturn: () => this.repeatExpiry(),
      onLeave: events.onLeave,
    };
    this.deadline = new Deadline(tab, name, rules, options);
    this.member = this.deadline.member;
    this.joinedAt = this.member.now();
    this.setTiming(timing);
  }

  /** A new delay applies to all tabs. Changing it is not activity. */
  setTiming(timing: Timing | undefined): void {
    const { deadline, member, timing: before } = this;
    this.timing = timing;
    if (timing && timing.delay !== before?.delay) {
      const { delay } = timing;
      const offActivity = before ? undefined : offActivityOf.get(this.tab)?.get(this.name);
      if (offActivity) deadline.add({ type: 'activity', ...offActivity, delay });
      this.firstOffAt = undefined;
      deadline.add({ type: 'delay', at: member.now(), delay });
    }
    if (before && !timing) deadline.flush();
    member.look();
  }

  /** Notes activity. During the warning, it counts only if it `isAnswer`, as `extend()` is. */
  noteActivity(isAnswer: boolean): void {
    const { deadline, member } = this;
    if (!member.isJoined) return;
    const now = member.now();
    if (!this.timing) {
      this.firstOffAt ??= now;
      if (!offActivityOf.has(this.tab)) offActivityOf.set(this.tab, new Map());
      offActivityOf.get(this.tab)?.set(this.name, { firstAt: this.firstOffAt, lastAt: now });
      return;
    }
    const { delay, warnBefore, writePeriod } = this.pace();
    // This tab's copy may be old, so the stored date decides whether `firstAt` was early enough.
    const firstAt = isAnswer ? now : now + warnBefore;
    deadline.add({ type: 'activity', firstAt, lastAt: now, delay });
    if (Math.abs(now - this.lastWriteAt) < writePeriod && !this.endsWarning()) return;
    this.lastWriteAt = now;
    this.isReportDue = true;
    member.look();
  }

  async decide(type: Decision['type']): Promise<void> {
    const { member, tab } = this;
    if (!member.isJoined) return;
    member.followCaller();
    this.deadline.decide(type, this.timing?.delay);
    const stored = member.queue(() => this.look());
    decisionsOf.set(
      tab,
      Promise.allSettled([decisionsOf.get(tab), stored]).then(() => undefined),
    );
    await stored;
  }

  /** Returns the timing under the shared delay, which another tab may have changed. */
  private pace(): Timing & { writePeriod: number } {
    const { delay: ownDelay = NO_DELAY, warnBefore: ownWarning = 0 } = this.timing ?? {};
    const { delay = ownDelay } = this.member.record;
    // Activity is ignored during the warning, which must leave room for it under a shorter delay.
    const warnBefore = Math.min(ownWarning, Math.max(ownWarning * (delay / ownDelay), delay / 2));
    return { delay, warnBefore, writePeriod: Math.min(WRITE_PERIOD, (delay - warnBefore) / 4) };
  }

  /** Only a record that is marked as over is expired, because another tab may still move its date. */
  private snapshot(): IdleSnapshot {
    const { date, isOver } = this.member.record;
    const { warnBefore } = this.pace();
    const left = date - this.member.now();
    if (isOver) return EXPIRED;
    if (!warnBefore || left > warnBefore) return this.whileActive();
    return { state: 'warning', remaining: Math.max(1, Math.ceil(left / STEP)) * STEP };
  }

  private whileActive(): IdleSnapshot {
    return { state: 'active', remaining: this.timing?.delay ?? Infinity };
  }

  /** Returns whether there is a warning that this tab's unstored calls would end. */
  private endsWarning(): boolean {
    const isWarning = this.snapshot().state === 'warning';
    return isWarning && this.deadline.expected.date > this.member.record.date;
  }

  private async look(): Promise<void> {
    await this.earlierDecisions;
    const { deadline, member } = this;
    const { calls, waiting, move } = deadline;
    const decision = waiting.filter(isOwnDecision).pop();
    if (!this.timing && !decision) {
      return member.callUser(() =>
        this.show(this.shown === 'expired' ? EXPIRED : this.whileActive()),
      );
    }
    const isShared = await deadline.store();
    // The login or the record comes from a tab that stores no delay.
    if (this.timing && !member.record.delay && !member.record.isOver) {
      deadline.add({ type: 'delay', at: member.now(), delay: this.timing.delay });
      member.look();
    }
    // Without storage, a message is all that keeps the other tabs from signing the user out.
    if (!isShared && move && waiting.includes(move)) deadline.handOver();
    if (decision?.type === 'restarted') {
      this.knownEnd = undefined;
      // Full storage takes no login, but it can still drop the expiry that the next page would find.
      if (!isShared && !member.record.isOver) await member.replica.remove();
    }
    await member.callUser(() => {
      const newer = deadline.calls.filter((call) => !calls.includes(call));
      // A newer call is about to change the record, so its state must not be shown.
      if (newer.some((call) => call.type === 'delay' || isOwnDecision(call))) return undefined;
      if (newer.length && this.endsWarning()) return member.look();
      this.showMissedEnd(isShared);
      this.showAndPlan();
      return this.reportActivity();
    });
  }

  /** Tells the user of a logout that this tab has slept through, even if a login has followed. */
  private showMissedEnd(isShared: boolean): void {
    const { member, joinedAt, knownEnd } = this;
    const { endedAt = 0 } = member.record;
    // A record that is new or was restored can differ although this tab has missed no logout.
    const isSinceJoin = endedAt >= (joinedAt <= member.now() ? joinedAt : 1);
    const isMissed = knownEnd !== undefined && knownEnd !== endedAt && isSinceJoin;
    this.knownEnd = isShared ? endedAt : undefined;
    if (isMissed) this.show(EXPIRED);
  }

  private showAndPlan(): void {
    const { member } = this;
    const { date } = member.record;
    const snapshot = this.snapshot();
    const { warnBefore, writePeriod } = this.pace();
    const changeAt = date - (snapshot.state === 'active' ? warnBefore : snapshot.remaining - STEP);
    const lastCall = date - warnBefore - writePeriod;
    if (snapshot === EXPIRED) member.lookAt(Infinity);
    else member.lookAt(member.now() < lastCall ? lastCall : changeAt);
    this.show(snapshot);
  }

  /** The page shows the signed-out user's data again, so this does not wait for storage. */
  private repeatExpiry(): void {
    if (this.shown !== 'expired' || this.deadline.waiting.some(isOwnDecision)) return;
    void this.member.callUser(() => this.show(EXPIRED, true));
  }

  private show(snapshot: IdleSnapshot, isRepeat = false): void {
    this.shown = snapshot.state;
    if (this.member.isJoined) this.events.onSnapshot(snapshot, isRepeat);
  }

  /** Activity is reported after it is stored, because only storage knows whether it came in time. */
  private reportActivity(): unknown {
    const isDue = this.isReportDue && Math.abs(this.lastWriteAt - this.lastReportAt) >= STEP;
    this.isReportDue = false;
    if (!isDue || this.shown !== 'active' || !this.member.isJoined) return undefined;
    this.lastReportAt = this.lastWriteAt;
    return this.events.onActivity();
  }

  private followPostponement(): boolean {
    const isActive = (): boolean =>
      !!this.timing && this.shown === 'active' && this.snapshot().state === 'active';
    if (!isActive()) return false;
    void this.member.callUser(() => (isActive() ? this.showAndPlan() : this.member.look()));
    return true;
  }
}
