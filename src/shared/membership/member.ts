import { listenForAbort, stopListeningForAbort } from '../../host/abort.js';
import { reportTo } from '../../host/uncaught.js';
import { DateAlarm } from '../../timers/alarms/date-alarm.js';
import {
  DAY,
  FORMAT_VERSION,
  keyOf,
  type Kind,
  type Message,
  type StoredRecord,
} from '../format.js';
import type { Channel, Edit } from '../page/platform.js';
import type { Tab } from '../page/tab.js';

/** While storage fails, it is tried again at least this often. */
const RETRY_PERIOD = 10_000;
/** A record that was written this far in the future shows that the clock has been set back. */
const SET_BACK = 1000;

/** The options that both `sharedInterval` and `sharedTimeout` accept. */
export interface SharedOptions {
  /**
   * Receives errors from your own functions, and an error that gives the cause when this tab cannot
   * share the timer. Without this option, the former are reported as uncaught errors and the latter
   * is logged as a console warning.
   */
  onError?: (error: unknown) => void;
  /** When this signal aborts, this tab leaves the timer, as if you had called `clear()`. */
  signal?: AbortSignal;
}

/** What one kind of shared timer tells its `Member`. */
export interface Rules<Kept> {
  kind: Kind;
  /** Returns the record of a timer that no tab has yet. */
  create(now: number): Omit<Kept, keyof StoredRecord>;
  /** Returns whether a stored record has all its fields, with possible values. */
  isValid(record: Kept): boolean;
  /** Returns the record's dates, moved by some milliseconds. */
  shift(record: Kept, by: number): Partial<Kept>;
  /** Returns whether a record that has been deleted should stay deleted. */
  isSpent?(record: Kept): boolean;
  /** Reads the record and acts on it. Calls never overlap. */
  look(): Promise<void>;
  /** Handles a message from another tab. */
  hear(message: Message): void;
  /** This tab has stored a record where there was none. */
  onCreate?(): void;
  /** A message arrived that the browser could not copy into this tab. */
  onUnreadable?(): void;
  /** The page is being unloaded or cached. This is the last chance to post a message. */
  onHide?(): void;
  /** The page is back from the back/forward cache. A look follows. */
  onReturn?(): void;
  /** This tab has left the timer. */
  onLeave?(): void;
}

/**
 * Returns the next record, or the same object for no change. It runs inside a transaction, perhaps
 * more than once, so it must not call the user's code. `own` is this tab's copy, which also stands
 * in for a record that is missing or damaged. `isAlone` is true if storage has failed.
 */
export type Change<Kept> = (record: Kept, now: number, own: Kept, isAlone: boolean) => Kept;

/** One tab's part in one shared timer. If storage fails, it continues with its own copy of the record. */
export class Member<Kept extends StoredRecord> {
  /** This tab's copy of the record. */
  record: Kept;
  private membership: 'joined' | 'left' | 'forgotten' = 'joined';
  /** How the latest use of storage went. */
  private sharing: 'untried' | 'shared' | 'alone' = 'untried';
  /** Whether the record has ever been in storage, so that its absence means that it was deleted. */
  private wasStored = false;
  /** When the storage fault began that the user has been told about. */
  private failedAt: number | undefined;
  private readonly key: string;
  private readonly alarm: DateAlarm;
  private readonly channel: Channel | undefined;
  private steps: Promise<unknown> = Promise.resolve();
  private isLookQueued = false;
  /** The work that must end before the channel closes. */
  private unfinished: Promise<unknown> | undefined;

  constructor(
    private readonly tab: Tab,
    name: string,
    private readonly rules: Rules<Kept>,
    private readonly options: SharedOptions,
  ) {
    this.key = keyOf(rules.kind, name);
    tab.service.admit();
    tab.join(this.key);
    this.alarm = new DateAlarm(tab.service, this.look, this.clear);
    const now = this.now();
    this.record = { version: FORMAT_VERSION, usedAt: now, ...rules.create(now) } as Kept;
    this.channel = tab.connect(this.key, {
      onMessage: (message) => {
        if (this.isJoined && (message as Message | null)?.version === FORMAT_VERSION)
          rules.hear(message as Message);
      },
      onUnreadable: () => rules.onUnreadable?.(),
      onHide: () => rules.onHide?.(),
      onReturn: () => {
        rules.onReturn?.();
        this.look();
      },
      onRecover: this.look,
      onDeleted: () => this.reportFault(new Error('the database was deleted')),
    });
    tab.service.hold(this.alarm.timer);
    listenForAbort(options.signal, this.clear);
    if (options.signal?.aborted) this.clear();
    this.look();
  }

  get isJoined(): boolean {
    return this.membership === 'joined';
  }

  get isForgotten(): boolean {
    return this.membership === 'forgotten';
  }

  now(): number {
    return this.alarm.wallNow();
  }

  /** Call this first in each control. Like a handle, the timer then moves to a test's fake clock, or off it. */
  followCaller(): void {
    if (this.isJoined && this.alarm.isOnOtherClock()) this.alarm.rebind();
  }

  /** Queues a call of `rules.look`, unless one is queued already. */
  readonly look = (): void => {
    if (this.isLookQueued) return;
    this.isLookQueued = true;
    void this.queue(async () => {
      this.isLookQueued = false;
      if (this.isJoined) await this.rules.look();
    });
  };

  /** Sets the time of the next look. There is one at least daily, which marks the record as in use. */
  lookAt(date: number): void {
    if (!this.isJoined) return;
    const { usedAt } = this.record;
    const latest = this.sharing === 'alone' ? this.now() + RETRY_PERIOD : usedAt + DAY;
    this.alarm.setDate(Math.min(date, latest), usedAt - SET_BACK);
  }

  /**
   * Withdraws the planned look, so that the next `lookAt` reaches the worker at once. Otherwise a
   * later time takes effect only when the earlier one comes, which wakes the worker and the page.
   */
  withdrawLook(): void {
    this.tab.service.disarm(this.alarm.timer);
  }

  /** Runs `step` after the steps and looks that are already queued. */
  queue<Result>(step: () => Promise<Result>): Promise<Result> {
    const result = this.steps.then(step);
    this.steps = result.catch((error: unknown) => this.report(error));
    return result;
  }

  /** Keeps the channel open until `work` has ended, even if this tab leaves in the meantime. */
  stayFor(work: Promise<unknown>): void {
    const before = this.unfinished;
    this.unfinished = work.catch((error: unknown) => this.report(error)).then(() => before);
  }

  /**
   * Changes the stored record, and resolves with `true` once the change is stored. If storage fails,
   * it changes only this tab's copy and resolves with `false`. Call it from a look or a queued step.
   */
  async change(change: Change<Kept>): Promise<boolean> {
    let next = this.record;
    let isCreated = false;
    const isShared = await this.update((stored) => {
      const isValid = this.isValid(stored);
      next = this.apply(change, isValid ? stored : this.record, false);
      const staysDeleted =
        !stored && (this.isForgotten || (this.wasStored && this.rules.isSpent?.(next)));
      isCreated = !isValid && !staysDeleted;
      return next === stored || staysDeleted ? undefined : next;
    });
    this.record = isShared ? next : this.apply(change, this.record, true);
    if (!isShared) return false;
    this.wasStored = true;
    // Reading can work while writing fails, so a fault is over only once some tab has written.
    if (next.usedAt > (this.failedAt ?? Infinity)) this.failedAt = undefined;
    if (isCreated) this.rules.onCreate?.();
    return true;
  }

  /** Sends a message to the other tabs at once. Throws if the message cannot be cloned. */
  post<Sent extends Omit<Message, 'version'>>(message: Sent): void {
    this.channel?.post({ version: FORMAT_VERSION, ...message });
  }

  /**
   * Runs `task` as soon as this page has no transaction open, and reports what it throws. Every call
   * of the user's code goes through here.
   */
  callUser(task: () => void): Promise<void> {
    return new Promise((resolve) => {
      const run = (): void => {
        try {
          task();
        } catch (error) {
          reportTo(this.options.onError, error);
        }
        resolve();
      };
      if (this.tab.storage) this.tab.storage.betweenTransactions(run);
      else run();
    });
  }

  report(error: unknown): void {
    void this.callUser(() => reportTo(this.options.onError, error));
  }

  isValid(stored: unknown): stored is Kept {
    const record = Object(stored) as Kept;
    return (
      record.version === FORMAT_VERSION &&
      Number.isFinite(record.usedAt) &&
      this.rules.isValid(record)
    );
  }

  readonly clear = (): void => {
    if (!this.isJoined) return;
    this.membership = 'left';
    this.alarm.cancel();
    this.tab.service.release(this.alarm.timer);
    this.tab.leave(this.key);
    stopListeningForAbort(this.options.signal, this.clear);
    this.rules.onLeave?.();
    void this.steps.then(() => this.unfinished).then(() => this.channel?.close());
  };

  /** Leaves, and deletes the record. `keep` can return a record that has to stay in its place. */
  async forget(keep?: (record: Kept, now: number) => Kept | null): Promise<void> {
    const deleted = this.queue(() =>
      this.update((stored) => (keep && this.isValid(stored) ? keep(stored, this.now()) : null)),
    );
    this.clear();
    this.membership = 'forgotten';
    await deleted;
  }

  private apply(change: Change<Kept>, record: Kept, isAlone: boolean): Kept {
    const now = this.now();
    // After the clock was set back, a record has the time left that it had when it was written.
    const align = (each: Kept): Kept =>
      now < each.usedAt - SET_BACK
        ? { ...each, ...this.rules.shift(each, now - each.usedAt) }
        : each;
    const next = change(align(record), now, align(this.record), isAlone);
    return next === record && now - record.usedAt < DAY ? record : { ...next, usedAt: now };
  }

  /** Resolves with whether storage made the edit. */
  private async update(edit: Edit): Promise<boolean> {
    const { storage } = this.tab;
    if (!storage) return false;
    try {
      let isNewer = false;
      await storage.update(this.key, (stored) => {
        isNewer = Number((stored as StoredRecord | null)?.version) > FORMAT_VERSION;
        return isNewer ? undefined : edit(stored);
      });
      if (isNewer) throw new Error('the stored record is from a newer version of wakeful-timers');
      this.sharing = 'shared';
    } catch (error) {
      this.sharing = 'alone';
      this.reportFault(error);
    }
    return this.sharing === 'shared';
  }

  private reportFault(cause: unknown): void {
    if (this.failedAt !== undefined) return;
    this.failedAt = this.now();
    const message = `wakeful-timers: the timer "${this.key}" cannot be shared with other tabs for now, so this tab runs it alone. The cause is ${String(cause)}`;
    const error = new Error(message, { cause });
    void this.callUser(() => reportTo(this.options.onError ?? console.warn, error));
  }
}
