import type { Message } from '../format.js';
import { Member, type SharedOptions } from '../membership/member.js';
import { applyHandedMove, applyMove, isMove, WRITE_PERIOD } from './moves.js';
import type { Tab } from '../page/tab.js';
import {
  applyCommand,
  applyUnstored,
  idleRules,
  type Unstored,
  nextChangeOf,
  snapshotOf,
  type Command,
  type IdleRecord,
  type Timing,
} from './idle-record.js';
import type { IdleSnapshot } from './idle-types.js';

export interface DeadlineEvents {
  /** Gives the current snapshot, which may equal the last one. The user's code may run here. */
  onSnapshot(snapshot: IdleSnapshot): void;
  onLeave(): void;
}

/**
 * The end of each page's calls of `restart()` and `expire()`. A new handle waits for it, because
 * React's StrictMode replaces a handle before that handle has stored its call.
 */
const callsOf = new WeakMap<Tab, Promise<void>>();

/**
 * One tab's part in an inactivity deadline. Unlike a shared timeout, it stays joined after the
 * deadline, so that a login in another tab reaches it.
 *
 * Activity sets no timer. It is written at once if the last write is a second old. Otherwise it
 * waits for later activity, or for the look that each tab takes shortly before the state changes.
 */
export class IdleDeadline {
  readonly member: Member<IdleRecord>;
  private readonly writePeriod: number;
  private readonly earlierCalls: Promise<void> | undefined;
  private unstored: Unstored = { commands: [] };
  private lastWriteAt = -Infinity;
  /** The `endedAt` that the user knows about. It is `undefined` while no logout can have been missed. */
  private knownEnd: number | undefined;

  constructor(
    private readonly tab: Tab,
    name: string,
    private readonly timing: Timing,
    private readonly events: DeadlineEvents,
    options: SharedOptions,
  ) {
    this.writePeriod = Math.min(WRITE_PERIOD, (timing.delay - timing.warnBefore) / 4);
    this.earlierCalls = callsOf.get(tab);
    const rules = {
      ...idleRules(timing.delay),
      look: () => this.look(),
      hear: (message: Message) => this.hear(message),
      onCreate: () => this.announce(),
      onHide: () =>
        this.unstored.move && this.member.post({ type: 'move', value: this.unstored.move }),
      onLeave: () => {
        if (this.unstored.move) void this.member.queue(() => this.store());
        events.onLeave();
      },
    };
    this.member = new Member<IdleRecord>(tab, name, rules, options);
  }

  get remaining(): number {
    const now = this.member.now();
    const { date, isOver } = applyUnstored(
      this.member.record,
      this.unstored,
      this.timing.delay,
      now,
    );
    return this.member.isJoined && !isOver ? date - now : 0;
  }

  /** Notes activity that counts only if more than `margin` milliseconds are left. */
  noteActivity(margin: number): void {
    const { member, timing } = this;
    const { commands, move } = this.unstored;
    if (!member.isJoined) return;
    const now = member.now();
    // This tab's copy may be old, so the stored date decides whether `firstAt` was early enough.
    const firstAt = now + margin;
    if (!move || firstAt < move.lastAt + timing.delay) {
      const earliest = Math.min(firstAt, move?.firstAt ?? firstAt);
      this.unstored = { commands, move: { firstAt: earliest, lastAt: now, delay: timing.delay } };
    }
    if (Math.abs(now - this.lastWriteAt) < this.writePeriod && !this.endsWarning()) return;
    this.lastWriteAt = now;
    member.look();
  }

  extend(): void {
    this.member.followCaller();
    this.noteActivity(0);
  }

  async command(type: Command['type']): Promise<void> {
    const { member } = this;
    if (!member.isJoined) return;
    member.followCaller();
    const at = member.now();
    this.unstored = { commands: [...this.unstored.commands, { type, at }] };
    // If the page navigates before it has stored the expiry, the other tabs store it.
    if (type === 'expire') member.post({ type: 'expired', value: at });
    const stored = member.queue(() => this.look());
    callsOf.set(
      this.tab,
      Promise.allSettled([callsOf.get(this.tab), stored]).then(() => undefined),
    );
    await stored;
  }

  /** Returns whether there is a warning that this tab's unstored activity would end. */
  private endsWarning(): boolean {
    const { record } = this.member;
    const now = this.member.now();
    if (snapshotOf(record, this.timing, now).state !== 'warning') return false;
    return applyMove(record, this.unstored.move, now).date > record.date;
  }

  /** Brings the stored record and this tab's changes together. Resolves with whether storage worked. */
  private async store(): Promise<boolean> {
    const taken = this.unstored;
    let isMoved = false;
    const isShared = await this.member.change((record, now) => {
      const next = applyUnstored(record, taken, this.timing.delay, now);
      isMoved = next.date !== record.date || next.isOver !== record.isOver;
      return next;
    });
    if (!isShared) return false;
    const { commands, move } = this.unstored;
    this.unstored = {
      commands: commands.slice(taken.commands.length),
      move: move === taken.move ? undefined : move,
    };
    if (taken.commands.length) this.member.post({ type: 'moved' });
    else if (isMoved) this.announce();
    return true;
  }

  private async look(): Promise<void> {
    await this.earlierCalls;
    const { member } = this;
    const { commands, move } = this.unstored;
    const isShared = await this.store();
    if (commands.at(-1)?.type === 'restart') this.knownEnd = undefined;
    await member.callUser(() => {
      // A newer call is about to change the record, so its state must not be shown.
      const hasNewerCall = this.unstored.commands.some((each) => !commands.includes(each));
      if (!member.isJoined || hasNewerCall) return;
      if (this.unstored.move !== move && this.endsWarning()) return member.look();
      const now = member.now();
      this.planLook(now);
      this.publish(isShared, now);
    });
  }

  private planLook(now: number): void {
    const { member, timing } = this;
    if (member.record.isOver) return member.lookAt(Infinity);
    const changeAt = nextChangeOf(member.record, timing, now);
    const lastCall = member.record.date - timing.warnBefore - this.writePeriod;
    member.lookAt(now < lastCall ? lastCall : changeAt);
  }

  private publish(isShared: boolean, now: number): void {
    const { record } = this.member;
    const { endedAt = 0 } = record;
    const hasMissedEnd = this.knownEnd !== undefined && !Object.is(this.knownEnd, endedAt);
    this.knownEnd = isShared ? endedAt : undefined;
    if (hasMissedEnd) this.events.onSnapshot({ state: 'expired', remaining: 0 });
    if (this.member.isJoined) this.events.onSnapshot(snapshotOf(record, this.timing, now));
  }

  /** The record goes along, so that activity in one tab costs the others no transaction. */
  private announce(): void {
    this.member.post({ type: 'moved', value: this.member.record });
  }

  private hear({ type, value }: Message): void {
    const { member } = this;
    if (type === 'moved') {
      void member.queue(() => Promise.resolve(this.adopt(value) || member.look()));
    } else if (type === 'move' && isMove(value)) {
      this.storeForOther((record, now) => applyHandedMove(record, value, now));
    } else if (type === 'expired' && typeof value === 'number' && Number.isFinite(value)) {
      const command = { type: 'expire', at: value } as const;
      this.storeForOther((record, now) =>
        record.decidedAt === value ? record : applyCommand(record, command, 0, now),
      );
    }
  }

  private storeForOther(change: (record: IdleRecord, now: number) => IdleRecord): void {
    void this.member.queue(() => this.member.change(change));
    this.member.look();
  }

  /** Takes another tab's copy if it only postpones the deadline. Returns whether it did. */
  private adopt(theirs: unknown): boolean {
    const { member } = this;
    const ours = member.record;
    const now = member.now();
    const isActive = ({ date, isOver }: IdleRecord): boolean =>
      !isOver && date - this.timing.warnBefore > now;
    if (!member.isValid(theirs) || !isActive(ours) || !isActive(theirs)) return false;
    if (theirs.date < ours.date || theirs.decidedAt !== ours.decidedAt) return false;
    member.record = theirs;
    this.planLook(now);
    return true;
  }
}
