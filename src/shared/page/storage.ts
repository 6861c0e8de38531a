import type { Service } from '../../service/service.js';
import { Alarm } from '../../timers/alarms/alarm.js';
import type { Database, Edit, OnCleared, Platform } from './platform.js';

/**
 * A transaction's time is counted in checks, this many milliseconds apart, and not read from a
 * clock. That way a freeze of this tab, however long, counts as a single check.
 */
const CHECK_PERIOD = 500;
/** A transaction that has read nothing after this many checks starts again on a new connection. */
const CHECKS_UNTIL_REOPEN = 3;
const CHECKS_UNTIL_HUNG = 6;
/** While storage hangs, a new connection is tried after this many checks. */
const CHECKS_BETWEEN_PROBES = 10;

const HUNG = 'IndexedDB does not answer';

interface Update {
  readonly key: string;
  readonly edit: Edit;
  readonly isRemoval: boolean;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

interface Transaction {
  /** A `probe` has no updates. It waits for storage that hangs to answer again. */
  readonly purpose: 'update' | 'probe';
  readonly updates: readonly Update[];
  readonly controller: AbortController;
  hasRead: boolean;
  checks: number;
}

export interface StorageEvents {
  onCleared: OnCleared;
  /** Storage answers again after it hung. */
  onRecover(): void;
  /** No update is in progress or waiting. */
  onIdle(): void;
}

/**
 * A page's queue for the database. The page has one transaction at a time, which carries all the
 * updates that were waiting, so a thousand timers cost few more transactions than one.
 */
export class Storage {
  /** The updates of each key, oldest first. */
  private readonly waiting = new Map<string, Update[]>();
  private current: Transaction | undefined;
  private readonly heldBack: (() => void)[] = [];
  private isSuspended = false;
  private readonly database: Database;
  private readonly alarm: Alarm;
  private cancelCheck: (() => void) | undefined;

  constructor(
    service: Service,
    private readonly platform: Platform,
    private readonly events: StorageEvents,
  ) {
    this.database = platform.createDatabase(events.onCleared);
    this.alarm = new Alarm(
      service,
      () => this.check(),
      () => this.stopChecking(),
    );
  }

  /**
   * Resolves when the edit is stored. Rejects if storage fails, and at once while it hangs. A removal
   * shares no transaction with a write, so that it succeeds when storage is full.
   */
  update(key: string, edit: Edit, isRemoval: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.current?.purpose === 'probe') throw new Error(HUNG);
      if (!this.waiting.size) this.continueSoon();
      const updates = this.waiting.get(key) ?? [];
      updates.push({ key, edit, isRemoval, resolve, reject });
      this.waiting.set(key, updates);
    });
  }

  /**
   * Runs `task`, which must not throw, as soon as this page has no transaction open. A callback that
   * blocks, as `alert()` does, would otherwise keep every other tab out of the database.
   */
  betweenTransactions(task: () => void): void {
    if (this.current?.purpose === 'update') this.heldBack.push(task);
    else task();
  }

  /** Closes the connection, which would keep the page out of the back/forward cache, until `resume`. */
  suspend(): void {
    this.isSuspended = true;
    this.database.close();
  }

  resume(): void {
    this.isSuspended = false;
    this.continueSoon();
  }

  /** Closes the connection, unless an update still needs it. A later update opens it again. */
  closeIfIdle(): void {
    if (this.waiting.size || this.current?.purpose === 'update') return;
    this.current?.controller.abort();
    this.current = undefined;
    this.stopChecking();
    this.database.close();
  }

  /** No transaction begins between two listeners of an event, because the second may block. */
  private continueSoon(): void {
    const isReady = (): boolean => !this.current && !this.isSuspended;
    const next = (): void => {
      if (!isReady()) return;
      if (this.waiting.size) this.begin('update', this.takeBatch(), 0);
      else this.events.onIdle();
    };
    void Promise.resolve().then(() =>
      this.waiting.size && isReady() ? this.platform.afterEvent(next) : next(),
    );
  }

  /** A second update of a key must read what the first one wrote, so it waits for the next batch. */
  private takeBatch(): Update[] {
    const all = [...this.waiting];
    const removals = all.filter(([, [first]]) => first?.isRemoval);
    return (removals.length ? removals : all).map(([key, updates]) => {
      if (updates.length === 1) this.waiting.delete(key);
      return updates.shift() as Update;
    });
  }

  /** Starts a transaction, in place of the current one if there is any. */
  private begin(purpose: Transaction['purpose'], updates: readonly Update[], checks: number): void {
    this.current?.controller.abort();
    const controller = new AbortController();
    const transaction = { purpose, updates, controller, hasRead: false, checks };
    this.current = transaction;
    const edits = updates.map(({ key, edit }) => ({
      key,
      edit(stored: unknown) {
        transaction.hasRead = true;
        return edit(stored);
      },
    }));
    this.database.transact(edits, controller.signal).then(
      () => this.end(transaction, ({ resolve }) => resolve()),
      (error: unknown) => this.end(transaction, ({ reject }) => reject(error)),
    );
    this.watch();
  }

  private end(transaction: Transaction, settle: (update: Update) => void): void {
    if (transaction.controller.signal.aborted) return;
    this.current = undefined;
    transaction.updates.forEach(settle);
    this.runHeldBack();
    if (transaction.purpose === 'probe') this.events.onRecover();
    this.continueSoon();
  }

  private runHeldBack(): void {
    for (const task of this.heldBack.splice(0)) task();
  }

  /**
   * Plans the next check. To spare the worker messages, a visible page uses a native timer, and the
   * check is not cancelled when a transaction ends.
   */
  private watch(): void {
    if (this.alarm.isOnOtherClock()) {
      this.stopChecking();
      this.alarm.rebind();
    }
    this.cancelCheck ??= this.platform.waitIfVisible?.(() => this.check(), CHECK_PERIOD);
    if (this.cancelCheck) return;
    const now = this.alarm.rebind();
    this.alarm.set(now + CHECK_PERIOD, now);
    this.cancelCheck = () => this.alarm.cancel();
  }

  private stopChecking(): void {
    this.cancelCheck?.();
    this.cancelCheck = undefined;
  }

  private check(): void {
    this.cancelCheck = undefined;
    const { current } = this;
    if (!current) return;
    this.watch();
    if (this.isSuspended) return;
    const checks = ++current.checks;
    if (current.purpose === 'probe') {
      if (checks === CHECKS_BETWEEN_PROBES) this.begin('probe', [], 0);
    } else if (checks === CHECKS_UNTIL_REOPEN && !current.hasRead) {
      this.begin('update', current.updates, checks);
    } else if (checks === CHECKS_UNTIL_HUNG) {
      this.begin('probe', [], 0);
      const updates = [current.updates, ...this.waiting.values()].flat();
      this.waiting.clear();
      for (const { reject } of updates) reject(new Error(HUNG));
      this.runHeldBack();
      this.events.onIdle();
    }
  }
}
