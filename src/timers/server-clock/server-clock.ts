import { defaultService } from '../../service/service.js';
import { SyncedClock } from './clock.js';
import type { ReadServerTime } from './reading.js';
import type { ServerClock, ServerClockOptions } from './types.js';

/**
 * Creates a clock that follows a server's time, whatever the user's clock says. `read` asks the
 * server for its time. The clock allows for the round trip, and asks again after a sleep or a change
 * of the system clock. It makes no request until it is first used.
 *
 * @example
 * const clock = serverClock(async (signal) => (await fetch('/api/time', { signal })).json());
 * countdown(({ remaining }) => show(remaining), examEndsAt, { serverClock: clock });
 */
export function serverClock(read: ReadServerTime, options?: ServerClockOptions): ServerClock {
  return new SyncedClock(defaultService(), read, options);
}
