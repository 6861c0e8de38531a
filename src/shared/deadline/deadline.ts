import type { IdleRecord, TimeoutMessage } from '../format.js';
import { Member, type Rules, type SharedOptions } from '../membership/member.js';
import { decisionOrderOf, isOrderUnknown } from '../older-formats.js';
import type { Tab } from '../page/tab.js';
import { applyCalls, type Call, type Decision, type Move } from './record.js';

/** A deadline that is far off is written no more often than this, however often it is moved. */
export const WRITE_PERIOD = 1000;

export interface DeadlineRules extends Omit<
  Rules<IdleRecord>,
  'kind' | 'hear' | 'onCreate' | 'onHide' | 'onLeave'
> {
  /** Another tab has postponed the deadline. Returns true if this tab need not read storage. */
  onPostponed?(): boolean;
  onLeave?(): void;
}

/** Returns the call that a message hands to this tab, if it is a valid one. */
function readCall({ type, value, order, delay }: TimeoutMessage, now: number): Call | undefined {
  if (type === 'move') {
    const move = Object(value) as Move;
    const isValid = [move.firstAt, move.lastAt, move.delay].every(Number.isFinite);
    return isValid && move.delay >= 0 ? move : undefined;
  }
  const at = value as number;
  const isValid = [at, order ?? at, delay ?? 1].every(Number.isFinite);
  const isDecision = type === 'expired' || type === 'restarted';
  if (isOrderUnknown({ order, decidedAt: at }, now)) return undefined;
  return isValid && isDecision ? { type, at, order: order ?? at, delay } : undefined;
}

/**
 * One tab's part in a stored deadline. It keeps the calls that storage does not have yet. Those that
 * cannot wait also go to the other tabs, which store them in case this page goes away first.
 */
export class Deadline {
  readonly member: Member<IdleRecord>;
  /** The calls that are not stored yet, oldest first. The array is replaced when it changes. */
  calls: readonly Call[] = [];
  /** The calls that this tab's copy of the record has although storage has failed to take them. */
  private tried: readonly Call[] = [];

  constructor(
    tab: Tab,
    name: string,
    private readonly rules: DeadlineRules,
    options: SharedOptions,
  ) {
    // The member can leave before its constructor returns, so `onLeave` must be safe without it.
    const onLeave = (): void => {
      this.flush();
      rules.onLeave?.();
    };
    this.member = new Member<IdleRecord>(
      tab,
      name,
      {
        ...rules,
        kind: 'timeout',
        hear: (message) => this.hear(message),
        onCreate: () => this.announce(),
        onHide: () => this.handOver(),
        onLeave,
      },
      options,
    );
  }

  /** The calls that are neither in storage nor in this tab's copy of the record. */
  get waiting(): readonly Call[] {
    return this.calls.filter((call) => !this.tried.includes(call));
  }

  /** The record as it will be when this tab's calls are stored, as far as this tab knows. */
  get expected(): IdleRecord {
    return applyCalls(this.member.record, this.waiting, this.member.now());
  }

  get remaining(): number {
    const { date, isOver } = this.expected;
    return this.member.isJoined && !isOver ? Math.max(0, date - this.member.now()) : 0;
  }

  /** This tab's latest move, unless it is stored. */
  get move(): Move | undefined {
    return this.calls.filter((call): call is Move => 'lastAt' in call && !call.isHeard).pop();
  }

  /** Adds a call. A move continues the last call if that is a like move whose deadline it is in time for. */
  add(call: Call): void {
    const last = this.calls.at(-1);
    const isLike = last?.type === call.type && last?.isHeard === call.isHeard;
    if (isLike && last && 'lastAt' in last && 'lastAt' in call && call.lastAt >= last.lastAt) {
      if (!last.delay || call.firstAt < last.lastAt + last.delay) {
        const firstAt = Math.min(last.firstAt, call.firstAt);
        this.calls = [...this.calls.slice(0, -1), { ...call, firstAt }];
        return;
      }
    }
    this.calls = [...this.calls, call];
  }

  decide(type: Decision['type'], delay: number | undefined): void {
    const at = this.member.now();
    const order = Math.max(at, decisionOrderOf(this.expected) + 1);
    this.add({ type, at, order, delay });
    this.member.post({ type, value: at, order, delay });
  }

  /** Asks the other tabs to store this tab's move. */
  handOver(): void {
    if (this.move) this.member.post({ type: 'move', value: this.move });
  }

  /** Stores the calls now, because no look is going to. */
  flush(): void {
    if (this.calls.length && !this.member.replica.isRemoved)
      void this.member.queue(() => this.store());
  }

  /** Brings the stored record and the calls together. Resolves with whether storage worked. */
  async store(): Promise<boolean> {
    const { calls, waiting } = this;
    let isChanged = false;
    const isShared = await this.member.replica.change((record, now, own) => {
      const next = applyCalls(record, record === own ? waiting : calls, now);
      isChanged = next !== record;
      return next;
    });
    this.tried = isShared ? [] : calls;
    if (!isShared) return false;
    this.calls = this.calls.filter((call) => !calls.includes(call));
    if (isChanged) this.announce();
    return true;
  }

  /** The record goes along, so that activity in one tab costs the others no transaction. */
  private announce(): void {
    this.member.post({ type: 'moved', value: this.member.record });
  }

  private hear(message: TimeoutMessage): void {
    const { member } = this;
    if (!member.isJoined) return;
    const call = readCall(message, member.now());
    if (call) {
      this.add({ ...call, isHeard: true });
      member.look();
    } else if (message.type === 'forget') {
      member.replica.noteForgotten(false);
    } else if (message.type === 'moved') {
      // A tab that wakes takes all its messages first, in case storage has been cleared since.
      this.adopt(message.value);
      const isKnown = (): unknown => member.record === message.value && this.rules.onPostponed?.();
      void member.queue(() => isKnown() || member.look());
    }
  }

  /** Takes another tab's copy if it only postpones the deadline. */
  private adopt(theirs: unknown): void {
    const { replica, record } = this.member;
    if (!replica.isValid(theirs) || theirs.isOver || record.isOver) return;
    const isSameLogin = decisionOrderOf(theirs) === decisionOrderOf(record);
    const isNew = theirs.newSince === theirs.movedAt;
    if (isSameLogin && !isNew && theirs.date >= record.date) replica.record = theirs;
  }
}
