import { listenForAbort, stopListeningForAbort } from '../../host/abort.js';
import { disposeSymbol } from '../../host/dispose.js';
import { HANDLE_MARK } from '../../host/handle-mark.js';
import { hold, release } from '../../service/lifetime.js';
import type { Service } from '../../service/service.js';
import { tracing } from '../../service/tracers.js';
import type { Alarm } from '../alarms/alarm.js';

/**
 * The state of a handle.
 *
 * - `'idle'`: an interval or countdown has been stopped, or has not started yet.
 * - `'running'` and `'paused'`: the handle has more to do.
 * - `'finished'`: a timeout has fired, a schedule has ended, or a countdown has reached 0.
 * - `'cleared'`: the handle has been cancelled. This is the only state that is final.
 */
export type TimerState = 'idle' | 'running' | 'paused' | 'finished' | 'cleared';

/**
 * The members that timeouts, intervals, countdowns and groups have in common. You can call any
 * method in any state. A method that does not apply in the current state does nothing.
 */
export interface Handle extends Disposable {
  /** The current state of the handle. */
  readonly state: TimerState;
  /** Pauses the handle, and remembers how much time is left. */
  pause(): void;
  /** Continues after `pause()`. */
  resume(): void;
  /** Cancels the handle permanently. A `using` declaration does the same at the end of its block. */
  clear(): void;
}

/** Whether a handle in this state has more to do. */
export function isActive(state: TimerState): boolean {
  return state === 'running' || state === 'paused';
}

/**
 * Tells a group that one of its members has changed. The group may come from another copy or an
 * earlier release of this package, so this shape and the name `watchers` must not change.
 */
export type Watcher = ((handle: BaseHandle) => void) & { group?: BaseHandle };

/** Holds the state of a handle, and reports each change to the groups that the handle is in. */
export abstract class BaseHandle implements Handle {
  watchers: Set<Watcher> | undefined = undefined;
  protected current: TimerState = 'idle';

  get state(): TimerState {
    return this.current;
  }

  get [HANDLE_MARK](): boolean {
    return true;
  }

  abstract pause(): void;
  abstract resume(): void;
  abstract clear(): void;

  [disposeSymbol](): void {
    this.clear();
  }

  /** Reports a change. This runs code that may call any control, so it is a control's last step. */
  protected notify(): void {
    if (this.watchers) for (const watcher of [...this.watchers]) watcher(this);
  }
}

/**
 * Every method of a handle begins with this. Methods are not bound, because that would cost memory
 * for each handle, and because `reschedule` and `restart` would take an event for their argument.
 */
export function checkReceiver(receiver: unknown, method: string): void {
  if ((receiver as BaseHandle | undefined)?.[HANDLE_MARK]) return;
  throw new TypeError(
    `${method}() was called without its handle. Pass () => handle.${method}() instead of handle.${method}.`,
  );
}

type AlarmClass<Kind> = new (service: Service, onRing: () => void, onEnd: () => void) => Kind;

/**
 * A handle that owns one alarm. While the handle is running or paused, its service and its signal
 * keep it alive, even if no timer is pending. In other states it can be garbage collected.
 */
export abstract class TimerHandle<Kind extends Alarm = Alarm> extends BaseHandle {
  protected readonly alarm: Kind;
  protected readonly end = (): void => this.clear();

  constructor(
    protected readonly service: Service,
    protected readonly signal: AbortSignal | undefined,
    alarmClass: AlarmClass<Kind>,
  ) {
    super();
    this.alarm = new alarmClass(service, () => this.wake(), this.end);
    tracing().tracers?.forEach((tracer) => tracer.onHandle(this.alarm.timer, this));
  }

  /** Called when the alarm rings. */
  protected abstract wake(): void;

  get remaining(): number {
    return this.alarm.remaining();
  }

  pause(): void {
    checkReceiver(this, 'pause');
    if (this.current !== 'running') return;
    this.alarm.pause();
    this.become('paused');
    this.notify();
  }

  resume(): void {
    checkReceiver(this, 'resume');
    if (this.current !== 'paused') return;
    this.service.admit();
    this.become('running');
    this.continueWait();
    this.notify();
  }

  clear(): void {
    checkReceiver(this, 'clear');
    if (this.current !== 'cleared') this.halt('cleared');
  }

  /** Continues the wait that a pause interrupted. */
  protected continueWait(): void {
    this.alarm.resume();
  }

  /** Ends the wait, and any pause. */
  protected halt(state: 'idle' | 'finished' | 'cleared'): void {
    this.alarm.cancel();
    this.alarm.resume();
    this.become(state);
    this.notify();
  }

  /** Makes an idle or finished handle active. Returns false if the handle has been cleared. */
  protected activate(): boolean {
    if (this.signal?.aborted || this.isInGroupThatIs('cleared')) this.clear();
    if (this.current === 'cleared') return false;
    if (isActive(this.current)) return true;
    this.service.admit();
    const isHeldBack = this.isInGroupThatIs('paused');
    if (isHeldBack) this.alarm.pause();
    this.become(isHeldBack ? 'paused' : 'running');
    return true;
  }

  protected isInGroupThatIs(state: TimerState): boolean {
    return [...(this.watchers ?? [])].some(({ group }) => group?.state === state);
  }

  /** Whether the service must keep the handle alive. */
  protected needsService(): boolean {
    return isActive(this.current);
  }

  protected followService(): void {
    if (this.needsService()) hold(this.service, this.alarm.timer);
    else release(this.service, this.alarm.timer);
  }

  /** Whether the handle must react to an abort as soon as it happens. */
  protected needsSignal(): boolean {
    return isActive(this.current);
  }

  protected followSignal(): void {
    if (this.needsSignal()) listenForAbort(this.signal, this.end);
    else stopListeningForAbort(this.signal, this.end);
  }

  private become(state: TimerState): void {
    this.current = state;
    this.followService();
    this.followSignal();
  }
}
