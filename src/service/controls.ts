import { checkFunction, checkOptions, hasMethods, show } from '../arguments.js';
import { createHostBackend } from '../backends/host-backend.js';
import { orderedClock } from '../backends/ordered-clock.js';
import { reportUncaught } from '../host/uncaught.js';
import type { Preference, Status } from './choice.js';
import { createKeepAwake } from './keep-awake.js';
import { OPTION_RULES, type TimersOptions } from './options.js';
import { DISPOSED, type Service, type Settings } from './service.js';
import type { WorkerOrigin } from './supervisor.js';

const BACKEND_OPTIONS = ['backend', 'workerUrl', 'createWorker', 'clock'] as const;

function originOf({ createWorker, workerUrl }: TimersOptions): WorkerOrigin | undefined {
  if (createWorker) {
    return {
      name: 'createWorker',
      advice:
        'Check that it returns a new Worker that runs wakeful-timers/worker.js, and that the Content-Security-Policy allows its URL.',
      create() {
        const worker = createWorker();
        if (hasMethods(worker, 'postMessage', 'terminate')) return worker;
        throw new TypeError(`createWorker must return a Worker, but it returned ${show(worker)}.`);
      },
    };
  }
  if (!workerUrl) return undefined;
  return {
    name: workerUrl.toString(),
    advice:
      "Check that this workerUrl serves wakeful-timers/worker.js from the page's origin, and that the Content-Security-Policy allows it.",
    create: () => new Worker(workerUrl as string),
  };
}

function toPreference(service: Service, options: TimersOptions): Preference {
  const { backend, clock } = options;
  return {
    isNative: backend === 'native' || !!clock,
    onClock: clock && createHostBackend(orderedClock(clock), service.onFinish),
    origin: originOf(options),
    onRefusal: backend === 'worker' ? reportUncaught : undefined,
  };
}

/** Pending timers carry over to the new settings. Throws if that leaves them without a backend. */
function apply(service: Service, next: Settings): void {
  const { settings: previous, choice } = service;
  const hasPending = (): boolean => service.everyTimer().some(({ isPending }) => isPending);
  service.settings = next;
  if (next.onPending !== previous.onPending) {
    previous.onPending?.(false);
    next.onPending?.(hasPending());
  }
  if (next.preference === previous.preference) return;
  choice.reset(next.preference ?? {});
  if (!service.everyTimer().length) return;
  const refusal = choice.start(globalThis);
  choice.moveTimers();
  if (refusal && hasPending()) throw new Error(refusal);
}

/** Checks the options that are named, and gives the service its new settings. */
export function configureService(
  service: Service,
  changes: TimersOptions,
  caller = 'configure',
): void {
  checkOptions(caller, changes, OPTION_RULES);
  if (service.isDisposed) throw new Error(DISPOSED);
  const previous = service.settings;
  const options = { ...previous.options, ...changes };
  // After a failure, naming an option again is a request to try again.
  const hasFailed = !!service.status().reason;
  const choosesAnew = BACKEND_OPTIONS.some(
    (key) => key in changes && (hasFailed || options[key] !== previous.options[key]),
  );
  apply(service, {
    options,
    preference: choosesAnew ? toPreference(service, options) : previous.preference,
    onPending: options.keepAwake ? (previous.onPending ?? createKeepAwake()) : undefined,
  });
}

export function watchStatus(service: Service, listener: (status: Status) => void): () => void {
  checkFunction('onStatusChange', 'listener', listener);
  if (service.isDisposed) throw new Error(DISPOSED);
  const { statusListeners } = service;
  // In a microtask, so that no listener finds the service halfway through a change.
  function onStatus(status: Status): void {
    Promise.resolve()
      .then(() => statusListeners.has(onStatus) && listener(status))
      .catch(reportUncaught);
  }
  statusListeners.add(onStatus);
  return () => void statusListeners.delete(onStatus);
}
