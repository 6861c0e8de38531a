import { DAY, FORMAT_VERSION, type StoredRecord } from '../format.js';
import type { Edit } from '../page/platform.js';
import type { Storage } from '../page/storage.js';

/** A record that was written this far in the future shows that the clock has been set back. */
export const SET_BACK = 1000;

/** What one kind of shared timer says about its record. */
export interface RecordRules<Kept> {
  /** Returns the record of a timer that no tab has yet. */
  create(now: number): Omit<Kept, keyof StoredRecord>;
  /** Returns whether a stored record has all its fields, with possible values. */
  isValid(record: Kept): boolean;
  /** Returns the record's dates, moved by some milliseconds. */
  shift(record: Kept, by: number): Partial<Kept>;
  /**
   * Returns the record to go on with when storage may have lost this tab's `own`. Another tab may
   * have stored its own copy since, or a new record. If none has, `found` is `undefined`.
   */
  restore(own: Kept, found: Kept | undefined, now: number): Kept;
  /** Whether `restore` also applies after a stay in the back/forward cache, where a clearing goes unseen. */
  readonly restoresOnReturn?: boolean;
  /** Returns whether a record that `forget()` has deleted should stay deleted. */
  isSpent?(record: Kept): boolean;
}

export interface ReplicaEvents {
  now(): number;
  /** This tab has stored a record where there was none, or has restored its own. */
  onCreate(): void;
  /** Storage has begun to fail. */
  onFault(cause: unknown): void;
}

/**
 * Returns the next record, or the same object for no change. It runs inside a transaction, perhaps
 * more than once, so it must not call the user's code. `own` is this tab's copy, which also stands
 * in for a record that is missing or damaged. `isAlone` is true if storage has failed.
 */
export type Change<Kept> = (record: Kept, now: number, own: Kept, isAlone: boolean) => Kept;

/**
 * One tab's copy of a stored record. The tab goes on with that copy while storage fails. When storage
 * is cleared, the copy is written back, so the timer continues as if nothing had happened.
 *
 * A frozen tab writes its copy back when it wakes. If no tab remembers the timer, the next page
 * starts it anew. A record in a newer format is never changed or deleted, even by `forget()`.
 */
export class Replica<Kept extends StoredRecord> {
  record: Kept;
  /** How the latest change went. */
  sharing: 'untried' | 'shared' | 'alone' = 'untried';
  /** What may have happened to the stored record since the latest change. */
  private loss: 'cleared' | 'forgotten' | undefined;
  /** Whether this tab has called `forget()`, and so must not store the record again. */
  isRemoved = false;
  private wasStored = false;
  /** When the storage fault began that the user has been told about. */
  private failedAt: number | undefined;

  constructor(
    private readonly storage: Storage | undefined,
    private readonly key: string,
    private readonly rules: RecordRules<Kept>,
    private readonly events: ReplicaEvents,
  ) {
    const now = events.now();
    this.record = { version: FORMAT_VERSION, usedAt: now, ...rules.create(now) } as Kept;
  }

  /** Notes that storage may have been cleared. Returns whether the record is still wanted. */
  noteCleared(): boolean {
    this.loss ??= 'cleared';
    return this.loss === 'cleared';
  }

  /** Notes that a tab has deleted the record on purpose, so that a new one may take its place. */
  noteForgotten(isByThisTab: boolean): void {
    this.loss = 'forgotten';
    this.isRemoved ||= isByThisTab;
  }

  isValid(stored: unknown): stored is Kept {
    const record = Object(stored) as Kept;
    return (
      record.version === FORMAT_VERSION &&
      Number.isFinite(record.usedAt) &&
      this.rules.isValid(record)
    );
  }

  /**
   * Changes the stored record, and resolves with `true` once the change is stored. If storage fails,
   * it changes only this tab's copy and resolves with `false`. Calls must not overlap.
   */
  async change(change: Change<Kept>): Promise<boolean> {
    const { rules } = this;
    let next = this.record;
    let isCreated = false;
    let loss = this.loss;
    const isShared = await this.update(false, (stored) => {
      ({ loss } = this);
      const now = this.events.now();
      const own = this.align(this.record, now);
      const found = this.isValid(stored) ? this.align(stored, now) : undefined;
      // What a tab has done alone must not replace what the other tabs have stored.
      const isKept = found && (loss !== 'cleared' || this.sharing !== 'shared');
      const record = isKept ? found : rules.restore(own, found, now);
      next = this.stamp(change(record, now, own, false), stored, now);
      const isSpent = this.wasStored && loss !== 'cleared' && rules.isSpent?.(next);
      const staysDeleted = !stored && (this.isRemoved || isSpent);
      isCreated = record !== found && !staysDeleted;
      return next === stored || staysDeleted ? undefined : next;
    });
    if (!isShared) {
      const now = this.events.now();
      const own = this.align(this.record, now);
      this.record = this.stamp(change(own, now, own, true), this.record, now);
      if (this.storage) this.sharing = 'alone';
      return false;
    }
    this.record = next;
    this.sharing = 'shared';
    this.wasStored = true;
    if (this.loss === loss) this.loss = undefined;
    // Reading can work while writing fails, so a fault is over only once some tab has written.
    if (next.usedAt > (this.failedAt ?? Infinity)) this.failedAt = undefined;
    if (isCreated) this.events.onCreate();
    return true;
  }

  /** Deletes the stored record. `keep` can return a record that has to stay in its place. */
  async remove(keep?: (record: Kept, now: number) => Kept | null): Promise<void> {
    await this.update(true, (stored) =>
      keep && this.isValid(stored) ? keep(stored, this.events.now()) : null,
    );
  }

  /** After the clock was set back, a record has the time left that it had when it was written. */
  private align(record: Kept, now: number): Kept {
    const by = now - record.usedAt;
    return by < -SET_BACK ? { ...record, ...this.rules.shift(record, by) } : record;
  }

  /** Marks a record as used if it differs from `before`, and once a day if it does not. */
  private stamp(record: Kept, before: unknown, now: number): Kept {
    return record === before && now - record.usedAt < DAY ? record : { ...record, usedAt: now };
  }

  /** Resolves with whether storage made the edit. */
  private async update(isRemoval: boolean, edit: Edit): Promise<boolean> {
    if (!this.storage) return false;
    let isNewer = false;
    const editUnlessNewer: Edit = (stored) => {
      isNewer = Number((stored as StoredRecord | null)?.version) > FORMAT_VERSION;
      return isNewer ? undefined : edit(stored);
    };
    try {
      await this.storage.update(this.key, editUnlessNewer, isRemoval);
      if (isNewer) throw new Error('the stored record is from a newer version of wakeful-timers');
      return true;
    } catch (cause) {
      if (this.failedAt === undefined) this.events.onFault(cause);
      this.failedAt ??= this.events.now();
      return false;
    }
  }
}
