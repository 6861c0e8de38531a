import workerSource from 'virtual:worker-source';
import { createScheduler } from '../../worker/scheduler.js';
import { hostClock, isFaked, type Clock } from '../host/clock.js';
import { realm } from '../host/realm.js';
import { reportUncaught } from '../host/uncaught.js';
import type { Timer } from './broker.js';
import { connect } from './connection.js';
import { createDispatcher, type DispatcherHost } from './dispatcher.js';
import type { TimersOptions } from './options.js';

/** What a service runs on. The object is replaced, never changed. */
export interface Status {
  /** `'idle'` before the first timer, and after `dispose()`. */
  readonly backend: 'idle' | 'starting' | 'worker' | 'native';
  /** Why there is no worker, when one was wanted. */
  readonly reason?: string;
}

/** The core behind every timer. It is internal; users get `Timers`. */
export interface Service extends DispatcherHost {
  // controls.ts sets these, so a bundle that configures nothing leaves that code out.
  options?: TimersOptions;
  statusListeners?: Set<(status: Status) => void>;
  backend?: TimersOptions['backend'];
  createWorker?: () => Worker;
  wrapCallback?: (callback: () => void) => () => void;
  maxTimers?: number;
  onStatus?: (status: Status) => void;

  status: Status;
  /** While this is set, new timers are refused with it. */
  refusal?: string;
  table: Map<number, Timer>;
  isDisposed?: boolean;
  /** Makes a timer that is not yet pending. A `period` above 0 repeats it. */
  create(callback: () => unknown, period?: number): Timer;
  /** Throws if the service can take no other timer. Starts the backend on first use. */
  admit(): void;
  arm(timer: Timer, deadline: number): void;
  disarm(timer: Timer): void;
  /** Disarms the timer with this id, and tells its owner. */
  clear(id: unknown): void;
  /** Ends the backend. Pending timers wait for the next `start`. */
  stop(reason?: string): void;
  start(): void;
}

/** Far above native ids, which count from 1, and still a small integer to the engines. */
const FIRST_ID = 2 ** 29;
const DEFAULT_MAX_TIMERS = 5e6;
const MAX_RESTARTS = 2;
/** Faults this far apart are unrelated, and do not add up over the life of a page. */
const FAULT_MEMORY = 600_000;

export function createService(): Service {
  let closeWorker: (() => void) | undefined;
  let cancelWakeUp: (() => void) | undefined;
  let sourceUrl: string | undefined;
  let restarts = 0;
  let lastFaultAt = 0;

  const clock = (): Clock => service.clock ?? hostClock;
  const readClock = (): number => clock().now();

  function setStatus(backend: Status['backend'], reason?: string): void {
    service.status = reason ? { backend, reason } : { backend };
    service.onStatus?.(service.status);
  }

  function closeBackend(): void {
    closeWorker?.();
    cancelWakeUp?.();
    if (sourceUrl) URL.revokeObjectURL(sourceUrl);
    closeWorker = cancelWakeUp = sourceUrl = undefined;
    service.now = readClock;
    broker.attach();
  }

  function runOnHost(): void {
    const wait: Clock['wait'] = (wake, delay) => (cancelWakeUp = clock().wait(wake, delay));
    broker.attach({ offset: 0, send: createScheduler(readClock, wait, broker.deliver) });
  }

  function giveUp(reason: string): void {
    if (service.backend === 'worker') {
      service.stop((service.refusal = reason));
    } else {
      closeBackend();
      setStatus('native', reason);
      runOnHost();
    }
  }

  function onBlocked(cause: string): void {
    const reason = `The timer worker failed: ${cause}. Allow worker-src blob:, or serve wakeful-timers/worker.js through workerUrl or createWorker.`;
    giveUp(reason);
    if (!service.refusal) console.warn(reason);
  }

  function onFailure(cause: string): void {
    if (readClock() - lastFaultAt > FAULT_MEMORY) restarts = 0;
    lastFaultAt = readClock();
    if (restarts++ < MAX_RESTARTS) startWorker();
    else onBlocked(cause);
    if (service.refusal) reportUncaught(new Error(service.refusal));
  }

  function onReady(): void {
    cancelWakeUp?.();
    // Looking up `performance` costs Chromium more than reading it, and a worker cannot be faked.
    service.now = performance.now.bind(performance);
    setStatus('worker');
  }

  function startWorker(): void {
    closeBackend();
    let { createWorker } = service;
    try {
      if (!createWorker) {
        const Constructor = Worker;
        const blob = new Blob([workerSource], { type: 'text/javascript' });
        const url = (sourceUrl = URL.createObjectURL(blob));
        createWorker = () => new Constructor(url);
      }
    } catch {
      return giveUp('This host cannot start a Worker.');
    }
    try {
      closeWorker = connect(createWorker(), broker, onReady, onFailure);
    } catch (error) {
      return onBlocked(String(error));
    }
    setStatus('starting');
    // The host's timers stand in during the handshake, so that it holds no timer up.
    if (service.backend !== 'worker') runOnHost();
  }

  const service = {
    now: readClock,
    status: { backend: 'idle' },

    create(callback, period = 0) {
      const shared = realm();
      return {
        id: (shared.lastId = (shared.lastId ?? FIRST_ID) + 1),
        deadline: Infinity,
        period,
        index: -1,
        callback: service.wrapCallback?.(callback) ?? callback,
        onClear: undefined,
        isPending: false,
        isInOutbox: false,
        isSent: false,
      };
    },

    admit() {
      const limit = service.maxTimers ?? DEFAULT_MAX_TIMERS;
      if (broker.table.size >= limit) throw new RangeError(`maxTimers (${limit}) are pending`);
      if (!service.refusal && service.status.backend === 'idle') service.start();
      if (service.refusal) throw new Error(service.refusal);
    },

    clear(id) {
      const timer = broker.table.get(id as number);
      if (!timer) return;
      broker.disarm(timer);
      timer.onClear?.();
    },

    start() {
      restarts = 0;
      if (service.backend === 'native' || service.clock) {
        setStatus('native');
        runOnHost();
      } else if (isFaked()) {
        giveUp('Fake timers are on.');
      } else {
        startWorker();
      }
    },

    stop(reason) {
      closeBackend();
      setStatus('idle', reason);
    },
  } as Service;

  const broker = createDispatcher(service);
  const { table, arm, disarm } = broker;
  return Object.assign(service, { table, arm, disarm });
}

/** The service behind the top-level functions. Making it starts nothing. */
export function defaultService(): Service {
  return (realm<{ service: Service }>().service ??= createService());
}
