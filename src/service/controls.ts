import { checkFunction, checkOptions, hasMethods } from '../arguments.js';
import { createHostBackend } from '../backends/host-backend.js';
import { orderedClock } from '../backends/ordered-clock.js';
import { reportUncaught } from '../host/uncaught.js';
import type { Preference, Status } from './choice.js';
import { createKeepAwake } from './keep-awake.js';
import { OPTION_RULES, type TimersOptions } from './options.js';
import { DISPOSED, type Service } from './service.js';

const BACKEND_OPTIONS = ['backend', 'workerUrl', 'createWorker', 'clock'] as const;

function workerFactory({ createWorker, workerUrl }: TimersOptions): Preference['createWorker'] {
  if (!createWorker) return workerUrl ? () => new Worker(workerUrl as string) : undefined;
  return () => {
    const worker = createWorker();
    if (hasMethods(worker, 'postMessage', 'terminate')) return worker;
    throw new TypeError('createWorker must return a Worker');
  };
}

function toPreference(service: Service, options: TimersOptions): Preference {
  const { backend, clock } = options;
  return {
    isNative: backend === 'native' || !!clock,
    onClock: clock && createHostBackend(orderedClock(clock), service.onFinish),
    createWorker: workerFactory(options),
    onRefusal: backend === 'worker' ? reportUncaught : undefined,
  };
}

/** Checks the options that are named, and gives the service its new settings. */
export function configureService(service: Service, changes: TimersOptions): void {
  checkOptions(changes, OPTION_RULES);
  if (service.isDisposed()) throw new Error(DISPOSED);
  const previous = service.settings();
  const options = { ...previous.options, ...changes };
  // After a failure, naming an option again is a request to try again.
  const hasFailed = !!service.status().reason;
  const choosesAnew = BACKEND_OPTIONS.some(
    (key) => key in changes && (hasFailed || options[key] !== previous.options[key]),
  );
  service.apply({
    options,
    preference: choosesAnew ? toPreference(service, options) : previous.preference,
    onPending: options.keepAwake ? (previous.onPending ?? createKeepAwake()) : undefined,
  });
}

export function watchStatus(service: Service, listener: (status: Status) => void): () => void {
  checkFunction(listener, 'listener');
  if (service.isDisposed()) throw new Error(DISPOSED);
  let isSubscribed = true;
  // In a microtask, so that no listener finds the service halfway through a change.
  const unsubscribe = service.watch((status) => {
    Promise.resolve()
      .then(() => isSubscribed && listener(status))
      .catch(reportUncaught);
  });
  return () => {
    isSubscribed = false;
    unsubscribe();
  };
}
