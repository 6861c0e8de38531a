import type { Timer } from '../backends/backend.js';
import { realm } from '../host/realm.js';
import type { Service } from './service.js';

/** What `traceTimers` is told. It must not start or clear a timer in these calls. */
export interface Tracer {
  /** A service has made a timer, which is not pending yet. */
  onTimer(timer: Timer, service: Service): void;
  /** The timer that was just made belongs to this handle. */
  onHandle(timer: Timer, handle: object): void;
}

/** Where every copy of the package finds the traces that are running. Usually there are none. */
export const tracing = realm<{ tracers: Set<Tracer> }>;
