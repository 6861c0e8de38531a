import { listenForAbort, stopListeningForAbort } from '../../host/abort.js';
import { reportTo } from '../../host/uncaught.js';
import { hold, release } from '../../service/lifetime.js';
import { DateAlarm } from '../../timers/alarms/date-alarm.js';
import {
  DAY,
  FORMAT_VERSION,
  keyOf,
  type Kind,
  type Message,
  type StoredRecord,
} from '../format.js';
import type { Channel } from '../page/platform.js';
import type { Tab } from '../page/tab.js';
import { Replica, SET_BACK, type RecordRules } from './replica.js';

/** While storage fails, it is tried again at least this often. */
const RETRY_PERIOD = 10_000;

/** The options that both `sharedInterval` and `sharedTimeout` accept. */
export interface SharedOptions {
  /**
   * Receives errors from your own functions, and an error that gives the cause when this tab cannot
   * share the timer. Without this option, the former are reported as uncaught errors and the latter
   * is logged as a console warning. It is also told when the site's storage has been cleared.
   *
   * In a shared interval, the tab that ran `work` gets the error that it threw. Other tabs get a
   * copy with the same `name` and `message`, but without a `cause` that cannot be cloned. A closing
   * tab cancels its requests first, so you may get the `TypeError` of `fetch` instead of a
   * `LostRunError`.
   */
  onError?: (error: unknown) => void;
  /** When this signal aborts, this tab leaves the timer, as if you had called `clear()`. */
  signal?: AbortSignal;
}

/** What one kind of shared timer tells its `Member`. */
export interface Rules<Kept> extends RecordRules<Kept> {
  kind: Kind;
  /** Reads the record and acts on it. Calls never overlap. */
  look(): Promise<void>;
  /** Handles a message from another tab. Messages also arrive while a tab that has left finishes its work. */
  hear(message: Message): void;
  /** This tab has stored a record where there was none, or has restored its own. */
  onCreate?(): void;
  /** A message arrived that the browser could not copy into this tab. */
  onUnreadable?(): void;
  /** The page is being unloaded or cached. This is the last chance to post a message. */
  onHide(): void;
  /** The page is back from the back/forward cache. A look follows. */
  onReturn?(): void;
  /** This tab has left the timer. */
  onLeave(): void;
}

/** One tab's part in one shared timer: its copy of the record, its channel and its queue of steps. */
export class Member<Kept extends StoredRecord> {
  readonly replica: Replica<Kept>;
  isJoined = true;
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
    this.replica = new Replica(tab.storage, this.key, rules, {
      now: () => this.now(),
      onCreate: () => rules.onCreate?.(),
      onFault: (cause) => {
        const message = `wakeful-timers: the timer "${this.key}" cannot be shared with other tabs for now, so this tab runs it alone. The cause is ${String(cause)}`;
        this.report(new Error(message, { cause }), options.onError ?? console.warn);
      },
    });
    this.channel = tab.connect(this.key, {
      onMessage: (message) => {
        if ((message as Message | null)?.version === FORMAT_VERSION) rules.hear(message as Message);
      },
      onUnreadable: () => rules.onUnreadable?.(),
      onHide: () => rules.onHide(),
      onReturn: () => {
        if (rules.restoresOnReturn) this.replica.noteCleared();
        rules.onReturn?.();
        this.look();
      },
      onRecover: this.look,
      onCleared: (isCertain) => this.onCleared(isCertain),
    });
    hold(tab.service, this.alarm.timer);
    listenForAbort(options.signal, this.clear);
    if (options.signal?.aborted) this.clear();
    this.look();
  }

  /** This tab's copy of the record. */
  get record(): Kept {
    return this.replica.record;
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
    const latest = this.replica.sharing === 'alone' ? this.now() + RETRY_PERIOD : usedAt + DAY;
    this.alarm.setDate(Math.min(date, latest), usedAt - SET_BACK);
  }

  /**
   * Withdraws the planned look, so that the next `lookAt` reaches the worker at once. Otherwise a
   * later time takes effect only when the earlier one comes, which wakes the worker and the page.
   */
  withdrawLook(): void {
    this.tab.service.disarm(this.alarm.timer);
  }

  /** Runs `step` after the steps and looks that are already queued. Every use of storage is a step. */
  queue<Result>(step: () => Result | Promise<Result>): Promise<Result> {
    const result = this.steps.then(step);
    this.steps = result.catch(this.report);
    return result;
  }

  /** Keeps the channel open until `work` has ended, even if this tab leaves in the meantime. */
  stayFor(work: Promise<unknown>): void {
    const before = this.unfinished;
    this.unfinished = work.catch(this.report).then(() => before);
  }

  /** Sends a message to the other tabs at once. Throws if the message cannot be cloned. */
  post<Sent extends Omit<Message, 'version'>>(message: Sent): void {
    this.channel?.post({ version: FORMAT_VERSION, ...message });
  }

  /**
   * Runs `task` as soon as this page has no transaction open, and reports what it throws or rejects
   * with. Every call of the user's code goes through here.
   */
  callUser(task: () => unknown): Promise<void> {
    return new Promise((resolve) => {
      const run = (): void => {
        try {
          const result = task();
          if (result) Promise.resolve(result).catch(this.report);
        } catch (error) {
          reportTo(this.options.onError, error);
        }
        resolve();
      };
      if (this.tab.storage) this.tab.storage.betweenTransactions(run);
      else run();
    });
  }

  readonly report = (error: unknown, handler = this.options.onError): void => {
    void this.callUser(() => reportTo(handler, error));
  };

  readonly clear = (): void => {
    if (!this.isJoined) return;
    this.isJoined = false;
    this.alarm.cancel();
    release(this.tab.service, this.alarm.timer);
    this.tab.leave(this.key);
    stopListeningForAbort(this.options.signal, this.clear);
    this.rules.onLeave();
    void this.steps.then(() => this.unfinished).then(() => this.channel?.close());
  };

  /** Leaves, and deletes the record. `keep` can return a record that has to stay in its place. */
  async forget(keep?: (record: Kept, now: number) => Kept | null): Promise<void> {
    // The other tabs hear of it even if this page navigates before the record is deleted.
    if (!this.replica.isRemoved) this.post({ type: 'forget' });
    this.replica.noteForgotten(true);
    const deleted = this.queue(() => this.replica.remove(keep));
    this.clear();
    await deleted;
  }

  /** Writes the record back at once, before a page that opens can start the timer anew. */
  private onCleared(isCertain: boolean): void {
    const isWanted = this.replica.noteCleared();
    if (!isCertain || !this.isJoined) return;
    if (isWanted && this.replica.sharing !== 'untried') {
      void this.queue(() => this.replica.change((record) => record));
      this.look();
    }
    const message = `wakeful-timers: the database was deleted, as happens when the site's data is cleared. The timer "${this.key}" continues.`;
    if (this.options.onError) this.report(new Error(message));
  }
}
