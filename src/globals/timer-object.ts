import { disposeSymbol } from '../host/dispose.js';

interface HostTimerObject {
  ref?(): unknown;
  unref?(): unknown;
}

export interface TimerControls {
  id(): number;
  hostTimer(): unknown;
  refresh(): void;
  clear(): void;
}

/** What the installed setters return where the host's own return objects, as in Node. */
export class TimerObject {
  private holdsProcess = true;

  constructor(private readonly controls: TimerControls) {}

  /** How the clear functions know the timer. */
  get timerId(): number {
    return this.controls.id();
  }

  hasRef(): boolean {
    return this.holdsProcess;
  }

  ref(): this {
    this.holdsProcess = true;
    (this.controls.hostTimer() as HostTimerObject | undefined)?.ref?.();
    return this;
  }

  unref(): this {
    this.holdsProcess = false;
    (this.controls.hostTimer() as HostTimerObject | undefined)?.unref?.();
    return this;
  }

  refresh(): this {
    this.controls.refresh();
    return this;
  }

  close(): this {
    this.controls.clear();
    return this;
  }

  [Symbol.toPrimitive](): number {
    return this.timerId;
  }

  [disposeSymbol](): void {
    this.close();
  }
}
