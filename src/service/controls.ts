import { checkFunction, checkOptions, hasMethods } from '../arguments.js';
import { reportUncaught } from '../host/uncaught.js';
import { createKeepAwake } from './keep-awake.js';
import { OPTION_RULES, type TimersOptions } from './options.js';
import type { Service, Status } from './service.js';

const BACKEND_OPTIONS = ['backend', 'workerUrl', 'createWorker', 'clock'] as const;
const DISPOSED = 'These timers have been disposed.';

function workerFactory({ createWorker, workerUrl }: TimersOptions): Service['createWorker'] {
  if (!createWorker) return workerUrl ? () => new Worker(workerUrl as string) : undefined;
  return () => {
    const worker = createWorker();
    if (hasMethods(worker, 'postMessage', 'terminate')) return worker;
    throw new TypeError('createWorker must return a Worker');
  };
}

function refuse(service: Service, reason: string): void {
  // While the service is idle, the call that is starting it will throw.
  const isUnderWay = service.status.backend !== 'idle';
  service.refusal = reason;
  service.stop(reason);
  if (isUnderWay) reportUncaught(new Error(reason));
}

/** Moves the pending timers to the backend that `options` describes, with their time left. */
function changeBackend(service: Service, options: TimersOptions): void {
  if (service.status.backend !== 'idle' || service.status.reason) service.stop();
  if (options.clock !== service.clock) {
    const before = service.now();
    service.clock = options.clock;
    const shift = service.now() - before;
    for (const timer of service.pending()) timer.deadline += shift;
  }
  service.isNative = options.backend === 'native' || !!options.clock;
  service.refuse = options.backend === 'worker' ? (reason) => refuse(service, reason) : undefined;
  service.createWorker = workerFactory(options);
  service.refusal = undefined;
  if (service.size()) service.start();
  if (service.refusal) throw new Error(service.refusal);
}

export function configureService(service: Service, changes: TimersOptions): void {
  checkOptions(changes, OPTION_RULES);
  if (service.isDisposed) throw new Error(DISPOSED);
  const previous = service.options ?? {};
  const options = (service.options = { ...previous, ...changes });

  if (options.keepAwake !== previous.keepAwake) {
    service.onPending?.(false);
    service.onPending = options.keepAwake ? createKeepAwake() : undefined;
    service.onPending?.(service.size() > 0);
  }
  // After a failure, naming an option again is a request to try again.
  const hasFailed = !!service.status.reason;
  if (
    BACKEND_OPTIONS.some((key) => key in changes && (hasFailed || options[key] !== previous[key]))
  ) {
    changeBackend(service, options);
  }
}

export function watchStatus(service: Service, listener: (status: Status) => void): () => void {
  checkFunction(listener, 'listener');
  if (service.isDisposed) throw new Error(DISPOSED);
  const listeners = (service.statusListeners ??= new Set());
  service.onStatus ??= (status) => listeners.forEach((notify) => notify(status));
  // In a microtask, so that no listener finds the service halfway through a change.
  const notify = (status: Status): void => {
    Promise.resolve()
      .then(() => listeners.has(notify) && listener(status))
      .catch(reportUncaught);
  };
  listeners.add(notify);
  return () => void listeners.delete(notify);
}

export function disposeService(service: Service): void {
  if (service.isDisposed) return;
  service.isDisposed = true;
  service.refusal = DISPOSED;
  for (const { id } of service.pending()) service.clear(id);
  service.onPending?.(false);
  service.stop(DISPOSED);
}
