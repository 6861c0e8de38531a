import type { Backend, OnFinish, Timer, TimerOwner } from '../backends/backend.js';
import { byRank } from '../common/heap.js';
import { IdTable } from '../common/id-table.js';
import { nextId, realm } from '../host/realm.js';
import type { HostTimers } from '../host/timers.js';
import { createChoice, type Choice, type Preference, type Status } from './choice.js';
import type { TimersOptions } from './options.js';
import { tracing } from './tracers.js';

/** The options, checked. controls.ts makes these, so a bundle that configures nothing is without it. */
export interface Settings {
  readonly options: TimersOptions;
  /** Another object here means another choice of backend. */
  readonly preference?: Preference;
  /** Hears whether any timer is pending. */
  readonly onPending?: (isPending: boolean) => void;
}

/**
 * The core behind every timer: the table of those that are pending, from which any backend can be
 * rebuilt. Where a method takes `timers`, they are the caller's timer functions.
 */
export interface Service {
  status(): Status;
  /** controls.ts replaces these, and tells the choice if the preference has changed. */
  settings: Settings;
  readonly choice: Choice;
  /** Each is called during every change of status. */
  readonly statusListeners: Set<(status: Status) => void>;
  isDisposed: boolean;

  /** The backend that a timer would get. It starts nothing. */
  backendFor(timers?: HostTimers): Backend;
  /** Throws if the service can take no other timer. Starts the backend on first use. */
  admit(timers?: HostTimers): void;
  /** Gives a callback to the `wrapCallback` option. */
  wrap(callback: () => unknown): () => unknown;
  /** Makes a timer that is not yet pending. A `period` above 0 repeats it. */
  create(callback: () => unknown, period: number, owner?: TimerOwner, timers?: HostTimers): Timer;
  /** Moves a timer to the present caller's backend. Without this it stays in its own context. */
  rebind(timer: Timer, timers?: HostTimers): void;
  /** Makes a timer pending, or moves its deadline. Both times are on its backend's clock. */
  arm(timer: Timer, deadline: number, now: number, isRest?: boolean): void;
  disarm(timer: Timer): void;
  /** Second ids of pending timers, by which they are found too. `install()` hands these out. */
  readonly aliases: Map<number, Timer>;
  find(id: number): Timer | undefined;
  /** Disarms a timer, and tells its owner. */
  end(timer: Timer): void;
  /** Ends the timer with this id. */
  clear(id: unknown): void;
  onFinish: OnFinish;

  /** The timers that lifetime.ts holds, each with an id from the moment at which it was held. */
  readonly held: Map<Timer, number>;
  /** Lists the timers that are pending or held. */
  everyTimer(): Timer[];
}

export const DISPOSED = 'These timers have been disposed.';
const DEFAULT_MAX_TIMERS = 5e6;

export function createService(): Service {
  const table = new IdTable<Timer>();
  const aliases = new Map<number, Timer>();
  const held = new Map<Timer, number>();
  const statusListeners = new Set<(status: Status) => void>();
  const choice = createChoice({ onStatus, onChange: moveAll, onFinish: forget });
  let status: Status = { backend: 'idle' };

  const find = (id: number): Timer | undefined => table.get(id) ?? aliases.get(id);

  function everyTimer(): Timer[] {
    return [...new Set([...table.values(), ...held.keys()])];
  }

  function onStatus(next: Status): void {
    status = next;
    for (const listener of statusListeners) listener(status);
  }

  function forget(timer: Timer): void {
    timer.isPending = false;
    table.delete(timer);
    if (!table.size) service.settings.onPending?.(false);
  }

  function disarm(timer: Timer): void {
    if (!timer.isPending) return;
    timer.backend.disarm(timer);
    forget(timer);
  }

  function end(timer: Timer): void {
    disarm(timer);
    timer.owner?.onClear();
  }

  /** Moves timers with the time that each has left, and in their order. */
  function move(timers: Timer[], target: Backend): void {
    const readings = new Map<Backend, number>();
    for (const timer of timers) {
      const { backend } = timer;
      if (!readings.has(backend)) readings.set(backend, backend.now());
      if (timer.isPending) backend.disarm(timer);
    }
    const now = target.now();
    const shiftOf = (timer: Timer): number => now - (readings.get(timer.backend) as number);
    for (const timer of timers) timer.deadline += shiftOf(timer);
    for (const timer of timers.sort(byRank)) {
      const shift = shiftOf(timer);
      timer.backend = target;
      if (timer.isPending) target.arm(timer, timer.deadline, now, true);
      timer.owner?.onMove?.(shift);
    }
  }

  function moveAll(target: Backend): void {
    const stays = (backend: Backend): boolean | undefined =>
      backend === target ||
      backend.isSimulated ||
      (backend.keepsContext && (target.keepsContext || target.leavesRealTimers));
    move(
      everyTimer().filter((timer) => !stays(timer.backend)),
      target,
    );
  }

  const service: Service = {
    status: () => status,
    settings: { options: {} },
    choice,
    statusListeners,
    isDisposed: false,
    backendFor: (timers = globalThis) => choice.backendFor(timers),
    wrap: (callback) => service.settings.options.wrapCallback?.(callback) ?? callback,
    onFinish: forget,
    aliases,
    find,
    disarm,
    end,
    held,
    everyTimer,

    admit(timers = globalThis) {
      const limit = service.settings.options.maxTimers ?? DEFAULT_MAX_TIMERS;
      if (table.size >= limit) throw new RangeError(`maxTimers (${limit}) are pending`);
      const refusal = service.isDisposed ? DISPOSED : choice.start(timers);
      if (refusal) throw new Error(refusal);
    },

    create(callback, period, owner, timers = globalThis) {
      const timer: Timer = {
        id: nextId(),
        deadline: Infinity,
        index: -1,
        period,
        callback,
        owner,
        backend: choice.backendFor(timers),
        isPending: false,
        hostTimer: undefined,
        postponedTo: undefined,
        wasArmedDue: false,
        isInOutbox: false,
        isSent: false,
      };
      tracing().tracers?.forEach((tracer) => tracer.onTimer(timer, service));
      return timer;
    },

    rebind(timer, timers = globalThis) {
      if (service.isDisposed) return;
      choice.start(timers);
      const backend = choice.backendFor(timers);
      if (backend !== timer.backend) move([timer], backend);
    },

    arm(timer, deadline, now, isRest) {
      // This comes first, because a test's stub of `setTimeout` can fire the timer at once.
      if (!timer.isPending) {
        timer.isPending = true;
        table.add(timer);
        if (table.size === 1) service.settings.onPending?.(true);
      }
      try {
        timer.backend.arm(timer, deadline, now, isRest);
      } catch (error) {
        disarm(timer);
        throw error;
      }
    },

    clear(id) {
      // In Node, `install()` hands out objects that carry the id.
      const number = typeof id === 'object' ? (id as { timerId?: unknown } | null)?.timerId : id;
      // An id turns into a string when it is used as a key, or kept in `dataset`.
      const timer = (typeof number === 'number' || typeof number === 'string') && find(+number);
      if (timer) end(timer);
    },
  };
  return service;
}

/** The service behind the top-level functions. Making it starts nothing. */
export function defaultService(): Service {
  const slots = realm<{ serviceWithHeldTimers: Service }>();
  slots.serviceWithHeldTimers ??= createService();
  return slots.serviceWithHeldTimers;
}
