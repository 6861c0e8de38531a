import { disposeSymbol } from '../../host/dispose.js';
import type { Service } from '../../service/service.js';
import type { Alarm } from '../alarms/alarm.js';

/**
 * `'idle'` is an interval that is stopped or not yet started. `'finished'` is a timeout that has
 * fired, or an interval whose schedule has ended. Only `'cleared'` is final.
 */
export type TimerState = 'idle' | 'running' | 'paused' | 'finished' | 'cleared';

/** What timeouts, intervals and groups have in common. A control that does not apply does nothing. */
export interface Handle extends Disposable {
  readonly state: TimerState;
  /** Stops the clock for this handle, keeping the time that is left. */
  pause(): void;
  resume(): void;
  /** Ends it for good. `Symbol.dispose` does the same. */
  clear(): void;
}

export function isActive(state: TimerState): boolean {
  return state === 'running' || state === 'paused';
}

/** A subscriber, or a group that holds the handle. */
export type Watcher = ((handle: BaseHandle) => void) & { group?: BaseHandle };

/** Holds the state, and tells watchers of each change. */
export abstract class BaseHandle implements Handle {
  watchers: Set<Watcher> | undefined = undefined;
  protected current: TimerState = 'idle';

  get state(): TimerState {
    return this.current;
  }

  abstract pause(): void;
  abstract resume(): void;
  abstract clear(): void;

  [disposeSymbol](): void {
    this.clear();
  }

  /** A watcher may call any control, so this is the last step of each. */
  protected notify(): void {
    if (this.watchers) for (const watcher of [...this.watchers]) watcher(this);
  }
}

type AlarmClass<Kind> = new (service: Service, onRing: () => void, onEnd: () => void) => Kind;

/**
 * A handle around one alarm. While it is running or paused, its service and its signal hold it,
 * whether or not a timer is pending. Otherwise nothing does, and it can be collected.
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
  }

  protected abstract wake(): void;

  get remaining(): number {
    return this.alarm.remaining();
  }

  pause(): void {
    if (this.current !== 'running') return;
    this.alarm.pause();
    this.become('paused');
    this.notify();
  }

  resume(): void {
    if (this.current !== 'paused') return;
    this.service.admit();
    this.become('running');
    this.carryOn();
    this.notify();
  }

  clear(): void {
    if (this.current !== 'cleared') this.halt('cleared');
  }

  /** Takes up what a pause broke off. */
  protected carryOn(): void {
    this.alarm.resume();
  }

  /** Ends the wait, and any pause. */
  protected halt(state: 'idle' | 'finished' | 'cleared'): void {
    this.alarm.cancel();
    this.alarm.resume();
    this.become(state);
    this.notify();
  }

  /** Brings an idle or finished handle to life. Returns false if it has ended for good. */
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

  /** Whether an abort must be heard at once. */
  protected needsSignal(): boolean {
    return isActive(this.current);
  }

  protected followSignal(): void {
    if (this.needsSignal()) this.signal?.addEventListener('abort', this.end);
    else this.signal?.removeEventListener('abort', this.end);
  }

  private become(state: TimerState): void {
    this.current = state;
    if (isActive(state)) this.service.hold(this.alarm.timer);
    else this.service.release(this.alarm.timer);
    this.followSignal();
  }
}
