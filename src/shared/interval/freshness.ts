import { serves, type Request } from './claim.js';
import type { RunRecord } from '../format.js';

/**
 * What one tab knows of the calls of `runNow({ fresh: true })` in all tabs. Every tab hears of a call
 * at once, so that the run is still made if the calling tab goes away.
 */
export class Freshness {
  /** Runs up to this order began before the latest call, so their results are out of date. */
  staleOrder = 0;
  /** Another tab's call, which this tab serves if that tab does not. */
  backup: Request | undefined;

  /** Notes a call in this tab. An order is a start time, unless it had to be raised above that. */
  noteOwnCall(now: number, latestOrder: number): void {
    this.staleOrder = Math.max(this.staleOrder, Math.floor(now), latestOrder);
  }

  /** Notes another tab's call. That tab has `patience` milliseconds to start the run itself. */
  noteOtherCall(staleOrder: number, now: number, patience: number): void {
    if (staleOrder <= this.staleOrder) return;
    this.staleOrder = staleOrder;
    this.backup = { kind: 'fresh', at: now, patience, after: staleOrder };
  }

  noteEnd(run: RunRecord): void {
    if (this.backup && serves(run, this.backup)) this.backup = undefined;
  }

  /** Drops `request`, unless a later call has replaced it. */
  markServed(request: Request | undefined): void {
    if (this.backup === request) this.backup = undefined;
  }

  isStale({ order }: RunRecord): boolean {
    return order <= this.staleOrder;
  }
}
