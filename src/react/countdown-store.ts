/**
 * The countdown of one component, in the form that `useSyncExternalStore` needs.
 *
 * A render may be thrown away, so only `commit` changes the countdown. A render with other
 * arguments shows a preview, which is a throwaway countdown that is made as `commit` will make it.
 *
 * The countdown is attached only while React is subscribed. React unsubscribes under StrictMode and
 * in a hidden `<Activity>`, and does not say whether it will come back. A detached countdown keeps
 * time and obeys its controls, but has no timer.
 */
import { listenForAbort, stopListeningForAbort } from '../host/abort.js';
import { reportTo } from '../host/uncaught.js';
import { setTimeout, type CountdownTick, type TimerState } from '../index.js';
import type { Countdown } from '../timers/handles/countdown.js';
import {
  areEquivalent,
  createHandle,
  haveSameClock,
  haveSameEnd,
  type Plan,
} from './countdown-plan.js';
import { RecentCalls, type Call } from './recent-calls.js';

/** The part of a countdown that a component renders. */
export interface CountdownView {
  /**
   * The milliseconds that are left, rounded up to the step. It is `undefined` while the time is not
   * known: on a server, during hydration, without a date, and until a `serverClock` is ready.
   */
  readonly remaining: number | undefined;
  /** The state of the countdown. It is `'idle'` on a server, during hydration and without a date. */
  readonly state: TimerState;
}

export const UNKNOWN: CountdownView = { remaining: undefined, state: 'idle' };

const isSame = (a: CountdownView, b: CountdownView): boolean =>
  a.state === b.state && a.remaining === b.remaining;
const isAboutToFinish = (view: CountdownView): boolean =>
  isSame(view, { state: 'running', remaining: 0 });

/** The latest plan of one countdown. It stays as it is once another countdown has taken over. */
interface Owner {
  plan: Plan;
}

async function callOnFinish({ plan }: Owner): Promise<void> {
  const { onFinish, onError } = plan.options;
  try {
    await onFinish?.();
  } catch (error) {
    reportTo(onError, error);
  }
}

/** As with a plain handle, an abort leaves a finished countdown finished. */
function obeySignal(handle: Countdown | undefined, { options }: Plan): void {
  if (options.signal?.aborted && handle?.state !== 'finished') handle?.clear();
}

/** Creating a store has no side effect, and a server uses none of its methods. */
export class CountdownStore {
  private owner: Owner = { plan: { options: {} } };
  /** This is made when React subscribes, or when a control is called before that. */
  private handle: Countdown | undefined;
  private listener: (() => void) | undefined;
  private isInCommit = false;

  private view = UNKNOWN;
  /** The handle's snapshot that `view` stands for. The view changes only when the snapshot does. */
  private seen: CountdownView | undefined;

  readonly calls = new RecentCalls();
  /** Whether a call has started a duration of 0, which the same handler may be about to replace. */
  isHeldBack = false;
  /** The runs that have finished without a timer, and whose `onFinish` is still to be called. */
  private readonly finished: Owner[] = [];

  private get plan(): Plan {
    return this.owner.plan;
  }

  /** Returns the `getSnapshot` function for one render. */
  snapshotsFor(plan: Plan): () => CountdownView {
    let preview: CountdownView | undefined;
    return () => {
      if (this.listener && areEquivalent(plan, this.plan)) return this.currentView();
      preview ??= this.preview(plan);
      return preview;
    };
  }

  /** Whether time has made a view wrong while React was not subscribed. */
  isOutOfDate(view: CountdownView): boolean {
    return !this.listener && !isSame(view, this.preview(this.plan));
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.wakeUp();
    this.listener = listener;
    this.connect();
    listener();
    return () => {
      this.listener = undefined;
      this.connect();
    };
  };

  control(call: Call): void {
    if (!this.listener) this.wakeUp();
    const { handle, isHeldBack } = this;
    this.calls.add(call);
    if (!handle) return;
    const wasAboutToFinish = isAboutToFinish(handle.getSnapshot()) && !isHeldBack;
    handle[call.name]();
    obeySignal(handle, this.plan);
    const isDuration = this.plan.duration !== undefined;
    this.isHeldBack = isDuration && isAboutToFinish(handle.getSnapshot()) && !wasAboutToFinish;
    this.connect();
  }

  /** Call this during the render that includes the state updates of the handler that made a call. */
  include(call: Call, plan: Plan): void {
    this.calls.include(call, plan, this.startsAnew(plan));
  }

  /**
   * Takes the arguments of a render that React has committed, and the view that it showed. This runs
   * none of the user's code, and must be followed by `connect`.
   */
  commit(plan: Plan, rendered: CountdownView): void {
    const isNew = this.startsAnew(plan);
    const applied = isNew ? this.calls.applyingTo(plan) : [];
    const hasChanged = !areEquivalent(plan, this.plan);
    this.isInCommit = true;
    try {
      if (hasChanged) this.change(plan, isNew, applied.length > 0);
      if (isNew) this.owner = { plan };
      else this.owner.plan = plan;
      this.calls.commit(applied);
      this.isHeldBack &&= !isNew && !this.calls.isEmpty;
      if (hasChanged) this.continueFromView(rendered);
    } finally {
      this.isInCommit = false;
    }
  }

  /** Gives the countdown its timer and its abort listener, or takes them away. */
  connect(): void {
    const { handle, listener } = this;
    const { signal } = this.plan.options;
    if (listener) obeySignal(handle, this.plan);
    if (listener && !this.isHeldBack) handle?.attach();
    else handle?.detach();
    if (listener && handle) listenForAbort(signal, this.onAbort);
    else stopListeningForAbort(signal, this.onAbort);
    // These timers outlive the component, which the finished state may be about to unmount.
    if (listener) for (const owner of this.finished.splice(0)) setTimeout(callOnFinish, 0, owner);
  }

  private change(plan: Plan, isNew: boolean, hasCalls: boolean): void {
    if (!this.listener) this.catchUp();
    stopListeningForAbort(this.plan.options.signal, this.onAbort);
    const { handle } = this;
    if (handle && !isNew && haveSameClock(plan, this.plan)) {
      handle.setStep(plan.options.step);
      this.applyOptions(handle, plan);
    } else {
      const isNeeded = this.listener || (isNew ? hasCalls : handle);
      this.replaceHandle(isNeeded ? this.derive(plan) : undefined);
    }
  }

  private continueFromView(rendered: CountdownView): void {
    if (rendered.state === 'finished') this.catchUp();
    // Time has moved since the render. The first tick shows that, in a task of its own, because a
    // deadline that is made in each render would otherwise cause an endless loop of renders.
    const actual = this.handle?.getSnapshot() ?? UNKNOWN;
    const hasOnlyAged =
      actual.state === rendered.state &&
      actual.state !== 'paused' &&
      rendered.remaining !== undefined;
    this.view = rendered;
    this.seen = hasOnlyAged ? actual : undefined;
  }

  /** A countdown that its signal has cleared is gone, so another signal starts a new one. */
  private startsAnew(plan: Plan): boolean {
    const isRevived = this.plan.options.signal?.aborted && !plan.options.signal?.aborted;
    return !haveSameEnd(plan, this.plan) || (!!isRevived && this.handle?.state !== 'finished');
  }

  /** Makes the detached countdown that this plan leads to. It changes nothing in the store. */
  private derive(plan: Plan): Countdown | undefined {
    const handle = createHandle(plan, this.onTick);
    if (!handle) return undefined;
    const isNew = this.startsAnew(plan);
    if (this.handle && !isNew) handle.continueFrom(this.handle);
    else if (plan.options.autostart !== false) handle.start();
    if (isNew) for (const { name } of this.calls.applyingTo(plan)) handle[name]();
    this.applyOptions(handle, plan, isNew);
    return handle;
  }

  private applyOptions(handle: Countdown, plan: Plan, isNew = false): void {
    const isLetGo = this.plan.options.autostart === false && plan.options.autostart !== false;
    if (isLetGo && !isNew && handle.state === 'idle') handle.start();
    obeySignal(handle, plan);
  }

  private preview(plan: Plan): CountdownView {
    if (!this.listener) this.catchUp();
    if (this.handle && areEquivalent(plan, this.plan)) return this.currentView();
    const handle = this.derive(plan);
    if (!this.isHeldBack || this.startsAnew(plan)) handle?.refresh();
    return handle?.getSnapshot() ?? UNKNOWN;
  }

  private replaceHandle(handle: Countdown | undefined): void {
    const previous = this.handle;
    this.handle = handle;
    previous?.clear();
    handle?.subscribe(this.publish);
  }

  /** Brings the countdown up to date after a time in which React was not subscribed. */
  private wakeUp(): void {
    if (!this.handle) this.replaceHandle(this.derive(this.plan));
    this.catchUp();
  }

  /** Does what the timer and the abort listener of an attached countdown would have done by now. */
  private catchUp(): void {
    obeySignal(this.handle, this.plan);
    // No timer fires between a handler's calls and its render.
    if (this.isHeldBack || this.calls.areRendering) return;
    if (this.handle?.refresh()) this.finished.push(this.owner);
  }

  private currentView(): CountdownView {
    const snapshot = this.handle?.getSnapshot() ?? UNKNOWN;
    if (snapshot !== this.seen && !isSame(snapshot, this.view)) this.view = snapshot;
    this.seen = snapshot;
    return this.view;
  }

  private readonly publish = (): void => {
    const { view, listener } = this;
    if (listener && !this.isInCommit && this.currentView() !== view) listener();
  };

  private readonly onTick = ({ remaining }: CountdownTick): void => {
    const { owner } = this;
    this.seen = undefined;
    this.publish();
    if (!remaining) void callOnFinish(owner);
  };

  private readonly onAbort = (): void => obeySignal(this.handle, this.plan);
}
