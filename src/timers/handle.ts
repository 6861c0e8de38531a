import { disposeSymbol } from '../host/dispose.js';
import type { Timer } from '../service/broker.js';
import type { Service } from '../service/service.js';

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

/** Holds the state, and tells watchers (groups and subscribers) of each change. */
export abstract class BaseHandle implements Handle {
  state: TimerState = 'idle';
  watchers: Set<(handle: BaseHandle) => void> | undefined = undefined;

  abstract pause(): void;
  abstract resume(): void;
  abstract clear(): void;

  [disposeSymbol](): void {
    this.clear();
  }

  /** A watcher may call any control, so this is the last step of each. */
  protected enter(state: TimerState): void {
    this.state = state;
    if (this.watchers) for (const watcher of [...this.watchers]) watcher(this);
  }
}

/** A handle around one timer of a service: the controls that a timeout and an interval share. */
export abstract class TimerHandle extends BaseHandle {
  protected readonly timer: Timer;
  /** Whether `timer.deadline` is a wait that is under way, or paused. */
  protected isWaiting = false;
  private pausedAt = 0;
  private readonly end = (): void => this.clear();

  constructor(
    protected readonly service: Service,
    private readonly signal: AbortSignal | undefined,
  ) {
    super();
    this.timer = service.create(() => this.wake());
    this.timer.onClear = this.end;
  }

  protected abstract wake(): void;

  get remaining(): number {
    return this.isWaiting ? Math.max(0, this.timer.deadline - this.time()) : 0;
  }

  pause(): void {
    if (this.state !== 'running') return;
    this.pausedAt = this.service.now();
    this.service.disarm(this.timer);
    this.enter('paused');
  }

  resume(): void {
    if (this.state !== 'paused') return;
    this.service.admit();
    this.timer.deadline += this.service.now() - this.pausedAt;
    this.state = 'running';
    if (this.isWaiting) this.waitUntil(this.timer.deadline);
    this.enter(this.state);
  }

  clear(): void {
    if (this.state === 'cleared') return;
    this.cancelWait();
    this.enter('cleared');
  }

  /** Brings an idle or finished handle to life. Returns false if it has ended for good. */
  protected activate(): boolean {
    if (this.signal?.aborted) this.clear();
    if (this.state === 'cleared') return false;
    if (!isActive(this.state)) {
      this.service.admit();
      this.state = 'running';
    }
    return true;
  }

  /** The time as this handle sees it, which stands still during a pause. */
  protected time(): number {
    return this.state === 'paused' ? this.pausedAt : this.service.now();
  }

  protected waitUntil(deadline: number): void {
    this.isWaiting = true;
    if (this.service.isDisposed) this.clear();
    else if (this.state === 'paused') this.timer.deadline = deadline;
    else this.service.arm(this.timer, deadline);
  }

  protected cancelWait(): void {
    this.isWaiting = false;
    this.service.disarm(this.timer);
  }

  protected override enter(state: TimerState): void {
    if (isActive(state)) this.signal?.addEventListener('abort', this.end);
    else this.signal?.removeEventListener('abort', this.end);
    super.enter(state);
  }
}
