import { aFunction, aSignal, checkFunction } from '../../arguments.js';
import { disposeSymbol } from '../../host/dispose.js';
import { defaultService } from '../../service/service.js';
import { CREATE_COUNTDOWN, type Countdown, type CountdownArguments } from '../handles/countdown.js';
import { readOptions } from '../mistakes.js';
import { SyncedClock } from './clock.js';
import { ServerCountdown } from './countdown.js';
import type { ReadServerTime } from './reading.js';
import type { ServerClock, ServerClockOptions } from './types.js';

/**
 * What `serverClock` returns. A reading holds only for the local clock that it was taken on. So each
 * test's fake clock gets a `SyncedClock` of its own, and the one for real time is left undisturbed.
 */
class ServerClockHandle implements ServerClock {
  private readonly options: ServerClockOptions;
  /** Outside tests there is only one. */
  private readonly clocks: SyncedClock[] = [];
  private isCleared = false;

  constructor(
    private readonly read: ReadServerTime,
    options: ServerClockOptions = {},
  ) {
    checkFunction('serverClock', 'read', read);
    this.options = readOptions('serverClock', options, { signal: aSignal, onError: aFunction });
  }

  get ready(): Promise<void> {
    return this.current().ready;
  }

  get uncertainty(): number {
    return this.current().uncertainty;
  }

  readonly now = (): number => this.current().now();

  readonly sync = (): Promise<boolean> => this.current().sync();

  readonly clear = (): void => {
    this.isCleared = true;
    for (const clock of this.clocks) clock.clear();
  };

  [disposeSymbol](): void {
    this.clear();
  }

  [CREATE_COUNTDOWN](...args: CountdownArguments): Countdown {
    return new ServerCountdown(() => this.current(), ...args);
  }

  private current(): SyncedClock {
    const known = this.clocks.find(({ alarm }) => !alarm.isOnOtherClock());
    if (known) return known;
    const clock = new SyncedClock(defaultService(), this.read, this.options);
    this.clocks.push(clock);
    if (this.isCleared) clock.clear();
    return clock;
  }
}

/**
 * Creates a clock that follows a server's time, whatever the user's clock says. `read` asks the
 * server for its time. The clock allows for the round trip, and asks again after a sleep or a change
 * of the system clock. It makes no request until it is first used.
 *
 * On a server, the clock sets no timer between readings, so it does not keep the process alive. It
 * retries a failed reading there only while something waits for it: `ready`, `sync()`, or a
 * countdown that is running or was paused before it had a value.
 *
 * @example
 * const clock = serverClock(async (signal) => {
 *   const response = await fetch('/api/time', { signal, cache: 'no-store' });
 *   return response.json();
 * });
 * countdown(({ remaining }) => show(remaining), examEndsAt, { serverClock: clock });
 */
export function serverClock(read: ReadServerTime, options?: ServerClockOptions): ServerClock {
  return new ServerClockHandle(read, options);
}
