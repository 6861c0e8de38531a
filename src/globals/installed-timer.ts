import { toDelay } from '../arguments.js';
import type { Timer, TimerOwner } from '../backends/backend.js';
import { refreshNodeTimer } from '../backends/node-clock.js';
import { disposeSymbol } from '../host/dispose.js';
import { callHost, type HostTimers } from '../host/timers.js';
import { inCallersZone, outsideZones } from '../host/zone.js';
import type { Service } from '../service/service.js';
import { startTimer } from '../timers/basic.js';
import { nest } from './nesting.js';
import type { GlobalFunction } from './replace.js';

/** What the timers of one pair of replaced functions share. */
export interface Installation {
  readonly service: Service;
  /** The functions that were replaced. */
  readonly timers: HostTimers;
  /** Whether those return objects, as in Node. It is found out at the first timer. */
  returnsObjects?: boolean;
  /** Hears that one timer more, or one fewer, is pending. */
  count(change: 1 | -1): void;
}

interface HostTimerObject {
  ref?(): unknown;
  unref?(): unknown;
}

const NO_ARGUMENTS: unknown[] = [];

/** Sets a native timer, gives it to `read`, and clears it. No other native timer will have its id. */
export function readNativeTimer<Result>(
  { setTimeout, clearTimeout }: HostTimers,
  read: (timer: unknown) => Result,
): Result {
  return outsideZones(() => {
    const handle = callHost(setTimeout, () => undefined, 1000);
    // Node would keep a timer for ever, with its async context, if its number were read afterwards.
    const result = read(handle);
    callHost(clearTimeout, handle as never);
    return result;
  });
}

/**
 * A timer that was set through a replaced global. Where native timers are objects, as in Node, the
 * caller gets this object, which has their methods. Elsewhere the caller gets its `nativeId()`.
 */
export class InstalledTimer implements TimerOwner {
  private readonly timer: Timer;
  private readonly args: unknown[];
  private hostTimer: HostTimerObject | undefined = undefined;
  private alias = 0;
  private holdsProcess = true;

  constructor(
    private readonly installation: Installation,
    private readonly repeats: boolean,
    /** Dropped when the timer is cleared, after which nothing brings it back. */
    private handler: GlobalFunction | undefined,
    private readonly delay: number,
    args: unknown[],
  ) {
    const { service, timers } = installation;
    this.args = args.length ? args : NO_ARGUMENTS;
    let callback: () => unknown = this.run.bind(this);
    let wait = delay;
    // A host timer keeps its zone and has a clamp of its own, and a test's clock wants none.
    if (service.backendFor(timers).isUnthrottled) {
      callback = inCallersZone(callback);
      if (!repeats) [callback, wait] = nest(callback, delay);
    }
    this.timer = startTimer(service, repeats, callback, wait, [], this, timers);
    installation.count(1);
  }

  /** How the imported clear functions know this object. */
  get timerId(): number {
    return this.timer.id;
  }

  /**
   * A small id from the native functions' own series. Pages clear all timers by counting down from
   * a new id, which would take minutes from one of ours.
   */
  nativeId(): number {
    this.alias ||= readNativeTimer(this.installation.timers, Number);
    if (this.timer.isPending) this.installation.service.aliases.set(this.alias, this.timer);
    return this.alias;
  }

  hasRef(): boolean {
    return this.holdsProcess;
  }

  ref(): this {
    this.holdsProcess = true;
    this.hostTimer?.ref?.();
    return this;
  }

  unref(): this {
    this.holdsProcess = false;
    this.hostTimer?.unref?.();
    return this;
  }

  refresh(): this {
    const { timer, installation } = this;
    const { service, timers } = installation;
    const delay = toDelay(this.delay);
    if (!this.handler || refreshNodeTimer(timer, delay)) return this;
    if (!timer.isPending) installation.count(1);
    service.rebind(timer, timers);
    const now = timer.backend.now();
    service.arm(timer, now + delay, now);
    if (this.alias) this.nativeId();
    return this;
  }

  close(): this {
    this.handler = undefined;
    this.installation.service.clear(this.timer.id);
    return this;
  }

  [Symbol.toPrimitive](): number {
    return this.nativeId();
  }

  [disposeSymbol](): void {
    this.close();
  }

  onClear(): void {
    this.handler = undefined;
    this.end();
  }

  onHostTimer(hostTimer: unknown): void {
    this.hostTimer = hostTimer as HostTimerObject;
    if (!this.holdsProcess) this.unref();
  }

  private run(): void {
    if (!this.repeats) this.end();
    this.handler?.apply(this.installation.returnsObjects ? this : globalThis, this.args);
  }

  private end(): void {
    this.installation.service.aliases.delete(this.alias);
    this.installation.count(-1);
  }
}
