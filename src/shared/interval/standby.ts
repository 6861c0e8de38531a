import type { IntervalRecord, RunRecord } from '../format.js';
import type { Member } from '../membership/member.js';
import { latestRun } from '../older-formats.js';
import type { Locks } from '../page/platform.js';
import type { Tab } from '../page/tab.js';
import { isLeased } from './record.js';

/** The grace grows with the period up to this many milliseconds. */
const LONGEST_BASE = 500;

/** `first` claims a tick on time. A tab that is `standing by` expects another tab to do so. */
type Role = { name: 'first' } | { name: 'standing by'; since: number };

/**
 * The watch on another tab's run. A lock that this tab has seen held and then free proves that the
 * other tab is gone. One that was free from the start may only be hidden, so that tab gets a ping.
 */
interface Watch {
  readonly runner: string;
  readonly controller?: AbortController;
  /** When the lock was found to be free, and whether the run's tab is known to be gone. */
  free?: { readonly at: number; readonly isGone: boolean };
}

/**
 * Decides when a tab that is not running next reads storage. The tab that ran last goes first. The
 * others give it a short grace, in which its message usually makes their own look unnecessary.
 */
export class Standby {
  private role: Role = { name: 'first' };
  private watch: Watch | undefined;
  /** The latest run whose tab has given a sign of life. */
  private livingRunner: string | undefined;
  /**
   * Random, so that one tab takes over before the others look. It is at most 70% of the period or
   * 350 milliseconds, whichever is less.
   */
  private readonly grace: number;
  private readonly locks: Locks | undefined;

  constructor(
    private readonly tab: Tab,
    private readonly member: Member<IntervalRecord>,
    private readonly period: number | undefined,
    private readonly onFreed: () => void,
  ) {
    const { platform } = tab;
    this.locks = platform?.locks;
    // A lone page has no other tab to wait for, and a test there expects exact times.
    const share = platform?.isOnlyTab ? 0 : 0.35 + 0.35 * Math.random();
    this.grace = Math.min(period ?? Infinity, LONGEST_BASE) * share;
  }

  /** The watched run, if its tab is gone. */
  get lostRunner(): string | undefined {
    return this.lostAt() <= this.member.now() ? this.watch?.runner : undefined;
  }

  noteAlive(runner: string): void {
    this.livingRunner = runner;
  }

  /** Takes the message that the page of a run has gone away. */
  noteLeft(runner: string): void {
    if (runner !== this.member.record.runner) return;
    this.stopWatching();
    this.watch = { runner, free: { at: this.member.now(), isGone: true } };
  }

  goFirst(): void {
    this.role = { name: 'first' };
  }

  /** Stands by for the tab that has just run, unless that tab's period is longer than this one's. */
  follow(theirPeriod = 0): void {
    const isSlower = theirPeriod > (this.period ?? Infinity);
    this.role = isSlower ? { name: 'first' } : { name: 'standing by', since: this.member.now() };
  }

  /** Finds out whether the record's run is in progress, as far as its lease and its lock show. */
  async isAlive(record: IntervalRecord): Promise<boolean> {
    const run = latestRun(record);
    if (!run || !isLeased(record, this.member.now())) return false;
    return !run.hasLock || !(await this.locks?.isFree(run.runner));
  }

  /** Returns when to look, given when the next tick and this tab's request are due. */
  nextLook(record: IntervalRecord, tickDueAt: number, requestDueAt: number): number {
    const run = record.isRunning ? latestRun(record) : undefined;
    const now = this.member.now();
    if (this.watch?.runner !== run?.runner) this.stopWatching();
    if (run?.hasLock && this.locks) this.watch ??= this.startWatching(this.locks, run);
    // The lock can be free a moment before the run's result arrives.
    if (this.watch) return Math.min(this.lostAt(), record.leaseEnd) + this.grace / 4;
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
    this.watch?.controller?.abort();
    this.watch = undefined;
  }

  /** Returns when the watched run counts as lost, unless its tab answers first. */
  private lostAt(): number {
    const { free, runner } = this.watch ?? {};
    if (!free || (!free.isGone && runner === this.livingRunner)) return Infinity;
    const now = this.member.now();
    if (now < free.at) return now;
    return free.isGone ? free.at : free.at + this.tab.answerTime;
  }

  private startWatching(locks: Locks, { runner }: RunRecord): Watch {
    const controller = new AbortController();
    const watch: Watch = { runner, controller };
    const onFree = (isGone: boolean): void => {
      watch.free = { at: this.member.now(), isGone };
      if (!isGone) this.member.post({ type: 'ping', value: runner });
      this.onFreed();
    };
    void locks.isFree(runner).then((isFree) => {
      if (controller.signal.aborted) return;
      if (isFree) onFree(false);
      else locks.whenFree(runner, controller.signal, () => onFree(true));
    });
    return watch;
  }
}
