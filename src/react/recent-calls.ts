import { afterScript } from '../host/turn.js';
import { haveSameEnd, type Plan } from './countdown-plan.js';

/** One call of a control. */
export interface Call {
  readonly name: 'start' | 'stop' | 'pause' | 'resume' | 'restart';
}

/** React throws after 25 renders in a row. Calls in handlers and effects cause only a few. */
const RENDERS_IN_A_LOOP = 10;

/**
 * The calls whose handler may also have changed the countdown's end, which a hook learns only in a
 * later render. That is either the first one to commit after the call, or the one that includes the
 * handler's state updates. The two differ if those updates have a low priority.
 */
export class RecentCalls {
  /** A call is `'fresh'` until the next commit. A plan is that of the render that included it. */
  private readonly calls = new Map<Call, 'fresh' | 'waiting' | Plan>();
  private readonly answers = new WeakMap<Plan, Call[]>();
  /** The renders that have included a call, with no commit or microtask between them. */
  private readonly rendersInARow = new Set<Plan>();

  get isEmpty(): boolean {
    return !this.calls.size;
  }

  /** Whether a call has been made since the last commit, or a render is about to apply one. */
  get areRendering(): boolean {
    return [...this.calls.values()].some((stage) => stage !== 'waiting');
  }

  /** Whether the component calls a control each time it renders. */
  get areLooping(): boolean {
    return this.rendersInARow.size >= RENDERS_IN_A_LOOP;
  }

  add(call: Call): void {
    this.calls.set(call, 'fresh');
  }

  /** Whether no render has included this call yet. */
  isPending(call: Call): boolean {
    return typeof this.calls.get(call) === 'string';
  }

  /** Records the render that includes a call, and whether its plan starts a new countdown. */
  include(call: Call, plan: Plan, isNew: boolean): void {
    if (!this.rendersInARow.size) void afterScript(() => this.rendersInARow.clear());
    this.rendersInARow.add(plan);
    if (!isNew) this.calls.delete(call);
    else if (this.calls.has(call)) this.calls.set(call, plan);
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
    this.rendersInARow.clear();
    for (const call of applied) this.calls.delete(call);
    for (const [call, stage] of this.calls) if (stage === 'fresh') this.calls.set(call, 'waiting');
  }
}
