import workerSource from 'virtual:worker-source';
import { createScheduler } from '../../worker/scheduler.js';
import { clockOf, fakeClock, type Clock } from '../host/clock.js';
import { realm } from '../host/realm.js';
import { REPORT_IS_REPLY, type Packet } from '../protocol.js';
import type { Broker, Timer } from './broker.js';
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

/** What controls.ts sets. A bundle that configures nothing leaves that code out. */
interface Settings extends DispatcherHost {
  options?: TimersOptions;
  isNative?: boolean;
  createWorker?: () => Worker;
  /** Takes the place of the fallback. */
  refuse?: (reason: string) => void;
  /** While this is set, new timers are refused with it. */
  refusal?: string;
  isDisposed?: boolean;
  statusListeners?: Set<(status: Status) => void>;
  onStatus?: (status: Status) => void;
}

/** The core behind every timer: a broker, and the backend that it is attached to. */
export interface Service
  extends Settings, Pick<Broker, 'pending' | 'size' | 'find' | 'arm' | 'disarm'> {
  status: Status;
  /** Makes a timer that is not yet pending. A `period` above 0 repeats it. */
  create(callback: () => unknown, period?: number): Timer;
  /** Throws if the service can take no other timer. Starts the backend on first use. */
  admit(): void;
  /** Disarms the timer with this id, and tells its owner. */
  clear(id: unknown): void;
  start(): void;
  /** Ends the backend. Pending timers wait for the next `start`. */
  stop(reason?: string): void;
}

/** Far above native ids, which count from 1, and still a small integer to the engines. */
const FIRST_ID = 2 ** 29;
const DEFAULT_MAX_TIMERS = 5e6;
const MAX_RESTARTS = 2;
/** Faults this far apart are unrelated, and do not add up over the life of a page. */
const FAULT_MEMORY = 600_000;

export function createService(): Service {
  const broker = createDispatcher(() => service);
  let closeWorker: (() => void) | undefined;
  let cancelWakeUp: (() => void) | undefined;
  let sourceUrl: string | undefined;
  let restarts = 0;
  let lastFaultAt = 0;

  const now = (): number => clockOf(service).now();

  function setStatus(backend: Status['backend'], reason?: string): void {
    service.status = reason ? { backend, reason } : { backend };
    service.onStatus?.(service.status);
  }

  function closeBackend(): void {
    closeWorker?.();
    cancelWakeUp?.();
    if (sourceUrl) URL.revokeObjectURL(sourceUrl);
    closeWorker = cancelWakeUp = sourceUrl = undefined;
    service.now = now;
    broker.attach();
  }

  function runOnHost(): void {
    const wait: Clock['wait'] = (wake, delay) =>
      (cancelWakeUp = clockOf(service).wait(wake, delay));
    // Here a reply comes from inside `send`, which is no place for a callback.
    const onReport = (report: Packet): void =>
      report[REPORT_IS_REPLY] ? broker.receive(report) : broker.deliver(report);
    broker.attach({ offset: 0, send: createScheduler(now, wait, onReport) });
  }

  function fallBack(reason?: string): void {
    if (reason && service.refuse) return service.refuse(reason);
    closeBackend();
    setStatus('native', reason);
    runOnHost();
  }

  function onBlocked(cause: string): void {
    const reason = `wakeful-timers: the worker failed: ${cause}. Allow worker-src blob:, or check workerUrl or createWorker.`;
    fallBack(reason);
    if (!service.refuse) console.warn(reason);
  }

  function onFailure(cause: string): void {
    if (now() - lastFaultAt > FAULT_MEMORY) restarts = 0;
    lastFaultAt = now();
    if (restarts++ < MAX_RESTARTS) start();
    else onBlocked(cause);
  }

  function onReady(): void {
    cancelWakeUp?.();
    // Looking up `performance` costs Chromium more than reading it, and a worker cannot be faked.
    const source = performance;
    service.now = () => source.now();
    setStatus('worker');
  }

  function start(): void {
    if (service.isNative) return fallBack();
    if (fakeClock()) return fallBack('Fake timers are on.');
    closeBackend();
    try {
      // An ability that is missing, unlike a worker that is blocked, deserves no warning.
      if (!service.createWorker) {
        if (!Worker) throw new Error();
        sourceUrl = URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' }));
      }
    } catch {
      return fallBack('This host cannot start a Worker.');
    }
    try {
      const worker = service.createWorker?.() ?? new Worker(sourceUrl as string);
      closeWorker = connect(worker, broker, onReady, onFailure);
    } catch (error) {
      return onBlocked(String(error));
    }
    setStatus('starting');
    // The host's timers stand in during the handshake, so that it holds no timer up.
    if (!service.refuse) runOnHost();
  }

  const service: Service = {
    ...broker,
    status: { backend: 'idle' },
    now,
    start,

    stop(reason) {
      closeBackend();
      setStatus('idle', reason);
    },

    create: (callback, period = 0) => ({
      id: (realm().lastId = (realm().lastId ?? FIRST_ID) + 1),
      deadline: Infinity,
      period,
      index: -1,
      callback: service.options?.wrapCallback?.(callback) ?? callback,
      onClear: undefined,
      isPending: false,
      isInOutbox: false,
      isSent: false,
    }),

    admit() {
      const limit = service.options?.maxTimers ?? DEFAULT_MAX_TIMERS;
      if (broker.size() >= limit) throw new RangeError(`maxTimers (${limit}) are pending`);
      if (!service.refusal && service.status.backend === 'idle') start();
      if (service.refusal) throw new Error(service.refusal);
    },

    clear(id) {
      const timer = typeof id === 'number' && broker.find(id);
      if (!timer) return;
      broker.disarm(timer);
      timer.onClear?.();
    },
  };
  return service;
}

/** The service behind the top-level functions. Making it starts nothing. */
export function defaultService(): Service {
  return (realm<{ service: Service }>().service ??= createService());
}
