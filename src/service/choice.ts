import workerSource from 'virtual:worker-source';
import type { Backend, OnFinish } from '../backends/backend.js';
import { createWorkerBackend, type WorkerBackend } from '../backends/worker-backend.js';
import { isBrowser } from '../host/platform.js';
import type { HostTimers } from '../host/timers.js';
import { createHost, isCurrent, type Host } from './hosts.js';

/** What a service runs on. The object is replaced, never changed. */
export interface Status {
  /** `'idle'` before the first timer, and after `dispose()`. */
  readonly backend: 'idle' | 'starting' | 'worker' | 'native';
  /** Why there is no worker, when one was wanted. */
  readonly reason?: string;
}

/** The options that bear on the backend, checked and put in the form in which they are used. */
export interface Preference {
  readonly isNative?: boolean;
  /** The backend of the user's `Clock`. */
  readonly onClock?: Backend;
  readonly createWorker?: () => Worker;
  /** Takes the place of the fallback. It hears of a failure that no call can throw. */
  readonly onRefusal?: (error: Error) => void;
}

export interface ChoiceEvents {
  onStatus(status: Status): void;
  /** Timers that are on another backend belong on this one from now on. */
  onChange(backend: Backend): void;
  onFinish: OnFinish;
}

/** Decides which backend a timer waits on, and starts, restarts and gives up the worker. */
export interface Choice {
  /** The backend for a timer that is set now, by a caller that has these timer functions. */
  backendFor(timers: HostTimers): Backend;
  /** Starts the worker, if that is still to be tried. Gives the reason if timers are refused. */
  start(timers: HostTimers): string | undefined;
  /** Ends the worker, and follows the new preference from the next `start`. */
  reset(preference: Preference, reason?: string): void;
  /** Calls `onChange` with the backend that is chosen now. */
  moveTimers(): void;
}

const NO_WORKER = 'This host cannot start a Worker.';
const FAKED = 'Fake timers are on.';
const MAX_RESTARTS = 2;
/** Faults this far apart are unrelated, and do not add up over the life of a page. */
const FAULT_MEMORY = 600_000;

export function createChoice({ onStatus, onChange, onFinish }: ChoiceEvents): Choice {
  const hosts = new WeakMap<object, Host>();
  let realHost: Host | undefined;
  let preference: Preference = {};
  /** A worker that is `'wanted'` has yet to be tried. */
  let workerState: 'wanted' | 'running' | 'unwanted' | 'refused' = 'wanted';
  let status: Status = { backend: 'idle' };
  let worker: WorkerBackend | undefined;
  let sourceUrl: string | undefined;
  let restarts = 0;
  let lastFaultAt = 0;

  function setStatus(backend: Status['backend'], reason?: string): void {
    if (backend === status.backend && reason === status.reason) return;
    status = reason ? { backend, reason } : { backend };
    onStatus(status);
  }

  function hostFor(timers: HostTimers): Host {
    let host = hosts.get(timers.setTimeout);
    if (!host || !isCurrent(host, timers)) {
      host = createHost(timers, onFinish);
      hosts.set(timers.setTimeout, host);
    }
    if (!host.backend.isSimulated) realHost = host;
    return host;
  }

  function workerBackend(): WorkerBackend {
    worker ??= createWorkerBackend({
      realTimers: () => realHost ?? globalThis,
      mayStandIn: () => !preference.onRefusal,
      onReady: () => setStatus('worker'),
      onFailure,
      onFinish,
    });
    return worker;
  }

  function backendFor(timers: HostTimers): Backend {
    if (preference.onClock) return preference.onClock;
    if (workerState === 'unwanted') return hostFor(timers).backend;
    // A page sets many timers, and needs to look for a fake clock only when the function changes.
    if (timers.setTimeout === realHost?.setTimeout) return workerBackend();
    const { backend } = hostFor(timers);
    return backend.isSimulated && !preference.onRefusal ? backend : workerBackend();
  }

  /** Timers that move go to real time, even if a test has its fake clock on just then. */
  function moveTimers(): void {
    const current = hostFor(globalThis);
    onChange(backendFor(realHost ?? current));
  }

  function closeWorker(): void {
    worker?.close();
    if (sourceUrl) URL.revokeObjectURL(sourceUrl);
    sourceUrl = undefined;
  }

  function giveUp(reason: string): void {
    const { onRefusal } = preference;
    // While the service is idle, the call that is starting it will throw.
    const isUnderWay = status.backend !== 'idle';
    closeWorker();
    workerState = onRefusal ? 'refused' : 'unwanted';
    setStatus(onRefusal ? 'idle' : 'native', reason);
    if (!onRefusal) moveTimers();
    else if (isUnderWay) onRefusal(new Error(reason));
  }

  function onBlocked(cause: string): void {
    const reason = `wakeful-timers: the worker failed: ${cause}. Allow worker-src blob:, or check workerUrl or createWorker.`;
    giveUp(reason);
    if (!preference.onRefusal) console.warn(reason);
  }

  function onFailure(cause: string): void {
    const now = workerBackend().now();
    if (now - lastFaultAt > FAULT_MEMORY) restarts = 0;
    lastFaultAt = now;
    restarts++;
    if (restarts <= MAX_RESTARTS) openWorker();
    else onBlocked(cause);
  }

  function openWorker(): void {
    const { createWorker } = preference;
    closeWorker();
    try {
      if (!createWorker) {
        sourceUrl = URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' }));
      }
    } catch {
      return giveUp(NO_WORKER);
    }
    try {
      workerBackend().open(createWorker?.() ?? new Worker(sourceUrl as string));
    } catch (error) {
      return onBlocked(String(error));
    }
    workerState = 'running';
    setStatus('starting');
  }

  function tryWorker(timers: HostTimers): void {
    const { createWorker, onRefusal } = preference;
    const canStart = createWorker || (typeof Worker === 'function' && (isBrowser() || onRefusal));
    // An ability that is missing, unlike a worker that is blocked, deserves no warning.
    if (!canStart) giveUp(NO_WORKER);
    else if (!hostFor(timers).backend.isSimulated) openWorker();
    else if (onRefusal) giveUp(FAKED);
    // The worker is still wanted, for the first timer that is set in real time.
    else setStatus('native', FAKED);
  }

  return {
    backendFor,
    moveTimers,

    start(timers) {
      if (workerState === 'wanted') tryWorker(timers);
      else if (workerState === 'unwanted' && status.backend === 'idle') setStatus('native');
      return workerState === 'refused' ? status.reason : undefined;
    },

    reset(next, reason) {
      closeWorker();
      preference = next;
      workerState = next.isNative ? 'unwanted' : 'wanted';
      setStatus('idle', reason);
    },
  };
}
