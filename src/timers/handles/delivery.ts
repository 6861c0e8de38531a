import { checkFunction, hasMethods } from '../../arguments.js';
import { reportTo } from '../../host/uncaught.js';

/** A subscriber or a `for await` loop. */
export interface Receiver<Tick> {
  /** Called with each tick. */
  onTick?(tick: Tick): void;
  /** Called whenever the snapshot may have changed. */
  onChange(): void;
}

/** What a `Delivery` needs from the handle that owns it. */
export interface Sender<Tick, Snapshot> {
  callback: (tick: Tick) => unknown;
  onError: ((error: unknown) => void) | undefined;
  getSnapshot(): Snapshot;
  /**
   * Called when the callback has returned, and again when an async run ends. For a tick, the first
   * call comes before subscribers are notified, so that they can see what the handle does next.
   */
  afterWork?(): void;
}

/**
 * Takes ticks and snapshots to the user's code: the callback, subscribers and `for await` loops.
 *
 * There is one rule for errors. Whatever the callback or a subscriber throws or rejects with goes
 * to `onError`, and stops neither the handle nor the other receivers.
 */
export class Delivery<Tick, Snapshot> {
  private readonly receivers = new Set<Receiver<Tick>>();
  /** Counts the calls of the callback and the loop bodies that have started but not yet ended. */
  private runs = { count: 0 };
  private isInTick = false;

  constructor(private readonly sender: Sender<Tick, Snapshot>) {}

  /** Whether a run is in progress. A run is a call of the callback, or the body of a loop. */
  get isBusy(): boolean {
    return this.runs.count > 0;
  }

  /** Whether `deliver` is on the call stack. */
  get isDelivering(): boolean {
    return this.isInTick;
  }

  get hasReceivers(): boolean {
    return this.receivers.size > 0;
  }

  /** Gives a tick to the loops and the callback, and then the new snapshot to the subscribers. */
  deliver(tick: Tick): void {
    this.isInTick = true;
    try {
      for (const receiver of this.receivers) receiver.onTick?.(tick);
      const { runs } = this;
      runs.count++;
      const settled = this.call(this.sender.callback, tick);
      if (settled) void settled.then(() => this.endRun(runs));
      else runs.count--;
      this.sender.afterWork?.();
      this.publish();
    } finally {
      this.isInTick = false;
    }
  }

  /** Tells every receiver that the snapshot may have changed. */
  publish(): void {
    if (!this.hasReceivers) return;
    for (const receiver of [...this.receivers]) {
      // An earlier subscriber may have unsubscribed this one.
      if (this.receivers.has(receiver)) receiver.onChange();
    }
  }

  /** Begins a run, and returns the function that ends it. */
  beginRun(): () => void {
    const { runs } = this;
    runs.count++;
    return () => this.endRun(runs);
  }

  /** Stops waiting for the runs that are in progress. */
  abandonRuns(): void {
    this.runs = { count: 0 };
  }

  /** Adds a receiver, and returns a function that removes it. */
  add(receiver: Receiver<Tick>): () => void {
    this.receivers.add(receiver);
    return () => void this.receivers.delete(receiver);
  }

  /** Calls `listener` now and with each new snapshot. Returns a function that unsubscribes. */
  subscribe(listener: (snapshot: Snapshot) => unknown): () => void {
    checkFunction('subscribe', 'listener', listener);
    let seen: Snapshot | undefined;
    const onChange = (): void => {
      const snapshot = this.sender.getSnapshot();
      if (seen === snapshot) return;
      seen = snapshot;
      void this.call(listener, snapshot);
    };
    const unsubscribe = this.add({ onChange });
    onChange();
    return unsubscribe;
  }

  /** Passes an error to `onError`, or reports it as uncaught. */
  readonly report = (error: unknown): void => reportTo(this.sender.onError, error);

  private endRun(runs: { count: number }): void {
    runs.count--;
    if (runs === this.runs) this.sender.afterWork?.();
  }

  /** Calls the user's function. If that is async, this returns a promise that never rejects. */
  private call<Value>(work: (value: Value) => unknown, value: Value): Promise<unknown> | undefined {
    try {
      const result = work(value);
      if (result && hasMethods(result, 'then')) return Promise.resolve(result).catch(this.report);
    } catch (error) {
      this.report(error);
    }
    return undefined;
  }
}
