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
  private readonly answers = new WeakMap<Plan, Call[]>();
  /** The controls that a render has included, until it commits or gives way to other code. */
  private readonly inRender = new Set<Call['name']>();

  get isEmpty(): boolean {
    return !this.calls.size;
  }

  /** Whether a call has been made since the last commit, or a render is about to apply one. */
  get areRendering(): boolean {
    return [...this.calls.values()].some((stage) => stage !== 'waiting');
  }

  add(call: Call): void {
    this.calls.set(call, 'fresh');
  }

  /** Whether no render has included this call yet. */
  isPending(call: Call): boolean {
    return typeof this.calls.get(call) === 'string';
  }

  /** Whether the render that has included an earlier call of this control may still be running. */
  isRepeatInRender(call: Call): boolean {
    return this.inRender.has(call.name);
  }

  /** Records the render that includes a call. Pass its plan if that starts a new countdown. */
  include(call: Call, newPlan: Plan | undefined): void {
    this.inRender.add(call.name);
    void Promise.resolve().then(() => this.inRender.clear());
    if (!newPlan) this.calls.delete(call);
    else if (this.calls.has(call)) this.calls.set(call, newPlan);
  }

  /** Makes a call that is still pending apply to no new countdown. */
  withdraw(call: Call): void {
    if (this.isPending(call)) this.calls.delete(call);
  }

  /** Returns the calls that apply to this plan's new countdown. Its commit gets its render's answer. */
  applyingTo(plan: Plan): Call[] {
    const answer =
      this.answers.get(plan) ??
      [...this.calls]
        .filter(([, at]) => at === 'fresh' || (at !== 'waiting' && haveSameEnd(at, plan)))
        .map(([call]) => call);
    this.answers.set(plan, answer);
    return answer;
  }

  /** Records a commit, and the calls that it has applied to a new countdown. */
  commit(applied: Call[]): void {
    this.inRender.clear();
    for (const call of applied) this.calls.delete(call);
    for (const [call, stage] of this.calls) if (stage === 'fresh') this.calls.set(call, 'waiting');
  }
}
