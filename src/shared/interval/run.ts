import { hasMethods } from '../../arguments.js';
import { Alarm } from '../../timers/alarms/alarm.js';
import type { StoredRecord } from '../format.js';
import type { Member } from '../membership/member.js';
import { timedOut, type Outcome } from './outcome.js';
import type { Tab } from '../page/tab.js';

/**
 * One run in this tab. It is `claiming` while the tab takes a lock and asks storage for the run,
 * `working` while the user's function runs, and `ending` while the outcome is stored and sent.
 */
export class Run {
  state: 'claiming' | 'working' | 'ending' = 'claiming';
  hasLock = false;
  /** When the lease ends. It is known once the run is `working`. */
  leaseEnd = Infinity;
  readonly outcome: Promise<Outcome>;
  private settle!: (outcome: Outcome) => void;
  private readonly work = new AbortController();
  private readonly lock = new AbortController();
  private alarm: Alarm | undefined;

  constructor(
    private readonly tab: Tab,
    private readonly member: Pick<Member<StoredRecord>, 'now' | 'callUser'>,
    readonly runner: string,
    private readonly lease: number,
  ) {
    this.outcome = new Promise((resolve) => {
      this.settle = resolve;
    });
  }

  /** The lock is taken before the claim, so that a claim with a free lock always means a lost run. */
  async takeLock(): Promise<void> {
    this.hasLock = (await this.tab.platform?.locks?.hold(this.runner, this.lock.signal)) ?? false;
  }

  releaseLock(): void {
    this.lock.abort();
  }

  /** Calls `work`, unless the run has been ended or this tab was frozen for the whole lease. */
  start(work: (signal: AbortSignal) => unknown, leaseEnd: number): void {
    this.leaseEnd = leaseEnd;
    this.checkLease();
    if (this.state !== 'claiming') return;
    this.state = 'working';
    const succeed = (value: unknown): void => this.finish({ ending: 'result', value });
    const fail = (value: unknown): void => this.finish({ ending: 'error', value });
    try {
      const result = work(this.work.signal);
      if (!hasMethods(result, 'then')) return succeed(result);
      Promise.resolve(result).then(succeed, fail);
      this.watchLease();
    } catch (error) {
      fail(error);
    }
  }

  /** Ends the run if the wall clock, which also counts a sleep, has passed the end of the lease. */
  checkLease(): void {
    if (this.member.now() >= this.leaseEnd) this.end(timedOut(this.lease));
  }

  /** Gives the run its outcome, unless it has one. A failure aborts the work's signal. */
  end(outcome: Outcome): void {
    if (this.state === 'ending') return;
    this.state = 'ending';
    this.alarm?.cancel();
    if (outcome.ending !== 'result')
      void this.member.callUser(() => this.work.abort(outcome.value));
    this.settle(outcome);
  }

  private finish(outcome: Outcome): void {
    this.checkLease();
    this.end(outcome);
  }

  /** This alarm ends the lease even if the clock is set back, or this tab has left the interval. */
  private watchLease(): void {
    if (this.state !== 'working') return;
    const expire = (): void => this.end(timedOut(this.lease));
    this.alarm = new Alarm(this.tab.service, expire, expire);
    const now = this.alarm.now();
    this.alarm.set(now + Math.min(this.leaseEnd - this.member.now(), this.lease), now);
  }
}
