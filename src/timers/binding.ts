import { defaultService, type Service } from '../service/service.js';

/** The `this` with which `createTimers` calls the timer functions. */
export interface Binding {
  wakefulService: Service;
}

/** Returns the service that a timer function is bound to, or else the default service. */
export function serviceOf(self: unknown): Service {
  return (self as Partial<Binding> | undefined)?.wakefulService ?? defaultService();
}
