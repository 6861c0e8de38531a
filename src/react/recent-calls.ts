import { haveSameEnd, type Plan } from './countdown-plan.js';

/** One call of a control. */
export interface Call {
  readonly name: 'start' | 'stop' | 'pause' | 'resume' | 'restart';
}

/**
 * The calls whose handler may also have changed the countdown's end, which a hook learns only in a
 * later render. That is either the first one to commit after the call, or the one that includes the
 * handler's state updates. The two differ if those updates have a low priority.
 */
export class RecentCalls {
  /** A call is `'fresh'` until the next commit. A plan is that of the render that included it. */
  private readonly calls = new Map<Call, 'fresh' | 'waiting' | Plan>();

  get isEmpty(): boolean {
    return !this.calls.size;
  }

  get hasFresh(): boolean {
    return [...this.calls.values()].includes('fresh');
  }

  /** Whether a `pause()` or `stop()` is still waiting for its handler's render. */
  get hasWaitingHalt(): boolean {
    return [...this.calls].some(
      ([{ name }, stage]) => stage === 'waiting' && (name === 'pause' || name === 'stop'),
    );
  }

  add(call: Call): void {
    this.calls.set(call, 'fresh');
  }

  /** Records the render that includes a call. Pass its plan if that starts a new countdown. */
  include(call: Call, newPlan: Plan | undefined): void {
    if (!newPlan) this.calls.delete(call);
    else if (this.calls.has(call)) this.calls.set(call, newPlan);
  }

  /** Returns the calls that apply to the new countdown of this plan. */
  applyingTo(plan: Plan): Call[] {
    return [...this.calls]
      .filter(([, stage]) => stage === 'fresh' || (stage !== 'waiting' && haveSameEnd(stage, plan)))
      .map(([call]) => call);
  }

  /** Records a commit, and the calls that it has applied to a new countdown. */
  commit(applied: Call[]): void {
    for (const call of applied) this.calls.delete(call);
    for (const [call, stage] of this.calls) if (stage === 'fresh') this.calls.set(call, 'waiting');
  }

  /**
   * Call this when the calls that still wait are known to be in a transition. A form action often
   * pauses the countdown, saves, and then returns the next deadline, which must not be paused.
   */
  dropHalts(): void {
    if (this.hasWaitingHalt) this.calls.clear();
  }
}
