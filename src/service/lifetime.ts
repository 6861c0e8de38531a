// How timers outlive their deadlines, and how they end together. These are not methods of the
// service, so that a bundle with only the basic timers is without them.
import type { Timer } from '../backends/backend.js';
import { nextId } from '../host/realm.js';
import { DISPOSED, type Service } from './service.js';

/** Until `release`, the timer moves and ends with the pending ones, even while it is not. */
export function hold({ held }: Service, timer: Timer): void {
  if (!held.has(timer)) held.set(timer, nextId());
}

export function release({ held }: Service, timer: Timer): void {
  held.delete(timer);
}

/** Ends all that was set or held after this id was taken. */
export function endSince(service: Service, id: number): void {
  for (const timer of service.everyTimer()) {
    if ((service.held.get(timer) ?? timer.id) > id) service.end(timer);
  }
}

/** Ends every timer and stops the worker. The service takes no timer afterwards. */
export function dispose(service: Service): void {
  if (service.isDisposed) return;
  service.isDisposed = true;
  endSince(service, 0);
  service.choice.reset({}, DISPOSED);
}
