/**
 * Decides which backend a timer waits on. The status that users see follows from one state:
 *
 *     idle ──first timer──▶ starting ◀──restart──▶ worker
 *       │                    ▲   │                   │
 *       ├──fake timers──▶ faked  └───── failure ─────┴──▶ native, or refused
 *       └──no worker is wanted, or none can start ──────▶ native, or refused
 *
 * `faked` still wants a worker, for the first timer that is set in real time. `refused` takes the
 * place of `native` where the user has ruled out a fallback. `reset` leads back to `idle`.
 */
import type { Backend, OnFinish } from '../backends/backend.js';
import { createWorkerBackend } from '../backends/worker-backend.js';
import { isBrowser } from '../host/platform.js';
import type { HostTimers } from '../host/timers.js';
import { createHost, type Host } from './hosts.js';
import { createSupervisor, type Supervisor, type WorkerOrigin } from './supervisor.js';

/** Tells what the timers are running on. When that changes, you get a new object. */
export interface Status {
  /**
   * `'worker'` means that the timers are not throttled, and `'native'` that they use the native
   * timer functions. It is `'starting'` while the worker loads, and `'idle'` before the first timer
   * and after `dispose()`.
   */
  readonly backend: 'idle' | 'starting' | 'worker' | 'native';
  /** Explains why there is no worker, if one was wanted. */
  readonly reason?: string;
}

type State = Status['backend'] | 'faked' | 'refused';

/** The options that bear on the backend, checked and put in the form in which they are used. */
export interface Preference {
  readonly isNative?: boolean;
  /** The backend of the user's `Clock`. */
  readonly onClock?: Backend;
  readonly origin?: WorkerOrigin;
  /** Takes the place of the fallback. It hears of a failure that no call can throw. */
  readonly onRefusal?: (error: Error) => void;
}

export interface ChoiceEvents {
  onStatus(status: Status): void;
  /** Timers that are on another backend belong on this one from now on. */
  onChange(backend: Backend): void;
  onFinish: OnFinish;
}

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

export function createChoice({ onStatus, onChange, onFinish }: ChoiceEvents): Choice {
  const hosts = new WeakMap<object, Host>();
  /** The latest timer functions and clocks that no test had faked. */
  let realHost: Host | undefined;
  let worker: Backend | undefined;
  /** The `Date` that was global when the worker's backend was made. */
  let workerDate: unknown;
  let supervisor: Supervisor | undefined;
  let preference: Preference = {};
  let state: State = 'idle';
  let reason: string | undefined;

  function enter(next: State, why?: string): void {
    if (next === state && why === reason) return;
    state = next;
    reason = why;
    const backend = next === 'faked' ? 'native' : next === 'refused' ? 'idle' : next;
    onStatus(reason ? { backend, reason } : { backend });
  }

  function hostFor(timers: HostTimers): Host {
    let host = hosts.get(timers.setTimeout);
    if (!host?.isCurrent(timers)) {
      host = createHost(timers, onFinish);
      hosts.set(timers.setTimeout, host);
    }
    if (!host.isFaked) realHost = host;
    return host;
  }

  /** It keeps the clock that it is made with, so that must be a real one. */
  function workerOn(host: Host): Backend {
    if (!worker) {
      const backend = createWorkerBackend(host.backend(), {
        realTimers: () => realHost as Host,
        mayStandIn: () => !preference.onRefusal,
        onReady: () => enter('worker'),
        onFailure: (cause) => supervisor?.onFailure(cause),
        onFinish,
      });
      supervisor = createSupervisor(backend, { onStarting: () => enter('starting'), onGiveUp });
      worker = backend;
      workerDate = host.wall;
    }
    return worker;
  }

  /** If a test has faked `Date` alone, the dates that it sets follow that one. Earlier ones stay real. */
  function workerFor(host: Host): Backend {
    const backend = workerOn(host);
    if (!host.hasFakeDate || host.wall === workerDate) return backend;
    host.onWorker ??= { ...backend, wallNow: host.backend().wallNow, onWallJump: undefined };
    return host.onWorker;
  }

  function canStart(): boolean {
    const { origin, onRefusal } = preference;
    return !!origin || (typeof Worker === 'function' && (isBrowser() || !!onRefusal));
  }

  function backendFor(timers: HostTimers): Backend {
    if (preference.isNative || state === 'native')
      return preference.onClock ?? hostFor(timers).backend();
    // A page sets many timers, and needs to look for a fake clock only when a function changes.
    const isAsBefore =
      timers.setTimeout === realHost?.setTimeout && timers.setInterval === realHost.setInterval;
    if (worker && isAsBefore && Date === workerDate) return worker;
    const host = hostFor(timers);
    if (host.isFaked) return (preference.onRefusal && worker) ?? host.backend();
    return canStart() || worker ? workerFor(host) : host.backend();
  }

  /** Timers that move go to real time, even if a test has its fake clock on just then. */
  function moveTimers(): void {
    const current = hostFor(globalThis);
    onChange(backendFor(realHost ?? current));
  }

  function fallBack(why: string): void {
    const { onRefusal } = preference;
    // While the service is idle, the call that is starting it will throw.
    const isUnderWay = state !== 'idle';
    supervisor?.stop();
    enter(onRefusal ? 'refused' : 'native', why);
    if (!onRefusal) moveTimers();
    else if (isUnderWay) onRefusal(new Error(why));
  }

  function onGiveUp(warning?: string): void {
    fallBack(warning ?? NO_WORKER);
    if (warning && !preference.onRefusal) console.warn(warning);
  }

  function begin(timers: HostTimers): void {
    const { isNative, origin, onRefusal } = preference;
    if (isNative) return enter('native');
    if (!canStart()) return onGiveUp();
    const host = hostFor(timers);
    if (host.isFaked) return onRefusal ? fallBack(FAKED) : enter('faked', FAKED);
    workerOn(host);
    supervisor?.start(origin);
  }

  return {
    backendFor,
    moveTimers,

    start(timers) {
      if (state === 'idle' || state === 'faked') begin(timers);
      return state === 'refused' ? reason : undefined;
    },

    reset(next, why) {
      supervisor?.stop();
      preference = next;
      enter('idle', why);
    },
  };
}
