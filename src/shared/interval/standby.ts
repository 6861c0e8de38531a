import type { IntervalRecord } from '../format.js';
import { isLeased, latestRun } from './record.js';
import type { Locks, Platform } from '../page/platform.js';

/** The grace grows with the period up to this many milliseconds. */
const LONGEST_BASE = 500;

/** `first` claims a tick on time. A tab that is `standing by` expects another tab to do so. */
type Role = { name: 'first' } | { name: 'standing by'; since: number };

/** Another tab's run is `watched` until its lock is free, and then `freed`. */
type Watch =
  | { state: 'watched'; runner: string; controller: AbortController }
  | { state: 'freed'; runner: string; at: number };

/**
 * Decides when a tab that is not running next reads storage. The tab that ran last goes first. The
 * others give it a short grace, in which its message usually makes their own look unnecessary.
 */
export class Standby {
  private role: Role = { name: 'first' };
  private watch: Watch | undefined;
  /** Random, so that one tab takes over before the others look, and less than a period. */
  private readonly grace: number;
  private readonly locks: Locks | undefined;

  constructor(
    platform: Platform | undefined,
    private readonly period: number | undefined,
    private readonly now: () => number,
    private readonly onFreed: () => void,
  ) {
    this.locks = platform?.locks;
    // A lone page has no other tab to wait for, and a test there expects exact times.
    const share = platform?.isOnlyTab ? 0 : 0.35 + 0.35 * Math.random();
    this.grace = Math.min(period ?? Infinity, LONGEST_BASE) * share;
  }

  get freedRunner(): string | undefined {
    return this.watch?.state === 'freed' ? this.watch.runner : undefined;
  }

  goFirst(): void {
    this.role = { name: 'first' };
  }

  /** Stands by for the tab that has just run, unless that tab's period is longer than this one's. */
  follow(theirPeriod = 0): void {
    const isSlower = theirPeriod > (this.period ?? Infinity);
    this.role = isSlower ? { name: 'first' } : { name: 'standing by', since: this.now() };
  }

  /** Finds out whether the record's run is in progress in a tab that still exists. */
  async isAlive(record: IntervalRecord): Promise<boolean> {
    const run = latestRun(record);
    if (!run || !isLeased(record, this.now())) return false;
    if (!run.hasLock || !(await this.locks?.isFree(run.runner))) return true;
    this.stopWatching();
    this.watch = { state: 'freed', runner: run.runner, at: 0 };
    return false;
  }

  /** Returns when to look, given when the next tick and this tab's request are due. */
  nextLook(record: IntervalRecord, tickDueAt: number, requestDueAt: number): number {
    const run = record.isRunning ? latestRun(record) : undefined;
    const now = this.now();
    if (this.watch?.runner !== run?.runner) this.stopWatching();
    if (run?.hasLock && this.locks) {
      this.watch ??= this.startWatching(this.locks, run.runner);
      // The lock can be free a moment before the run's result arrives.
      const overAt = this.watch.state === 'freed' ? Math.min(this.watch.at, now) : record.leaseEnd;
      return overAt + this.grace / 4;
    }
    // With no lock to watch, a look in each period makes up for a message that was missed.
    if (run || isLeased(record, now)) {
      return Math.min(record.leaseEnd, Math.max(tickDueAt, now + (this.period ?? LONGEST_BASE)));
    }
    if (this.role.name === 'first') return Math.min(tickDueAt, requestDueAt);
    const turnAt = Math.max(tickDueAt, Math.min(this.role.since, now)) + this.grace;
    return Math.min(turnAt, requestDueAt);
  }

  /** A pending request for a lock would keep the page out of the back/forward cache. */
  stopWatching(): void {
    if (this.watch?.state === 'watched') this.watch.controller.abort();
    this.watch = undefined;
  }

  private startWatching(locks: Locks, runner: string): Watch {
    const controller = new AbortController();
    locks.whenFree(runner, controller.signal, () => {
      this.watch = { state: 'freed', runner, at: this.now() };
      this.onFreed();
    });
    return { state: 'watched', runner, controller };
  }
}
