// Every public operation, as a workload of any size. They run in a page and in Node.
import * as main from 'wakeful-timers';
import { traceTimers } from 'wakeful-timers/debug';
import { cancelAnimationFrame, requestAnimationFrame } from 'wakeful-timers/frames';
import { install } from 'wakeful-timers/install';
import { idleTimeout, sharedInterval, sharedTimeout } from 'wakeful-timers/shared';
import { createVirtualClock } from 'wakeful-timers/testing';

export interface Context {
  n: number;
  /** Timers that are disposed afterwards. */
  timers: main.Timers;
  /** It is aborted afterwards, unless the workload does that itself. */
  controller: AbortController;
  signal: AbortSignal;
}

/** Prepares a workload, and returns the part that is timed. */
export type Operation = (context: Context) => () => unknown;

const FAR = 600_000;
const nothing = (): void => undefined;
const farDate = (): number => Date.now() + FAR * (1 + Math.random());

function times<Value>(n: number, make: (index: number) => Value): Value[] {
  return Array.from({ length: n }, (_, index) => make(index));
}

/** Starts `n` things, and resolves when each has called back. */
function untilAll(n: number, start: (done: () => void) => unknown): Promise<void> {
  return new Promise((resolve) => {
    let left = n;
    times(n, () => start(() => void (--left || resolve())));
  });
}

type MakeHandle<Kind> = (timers: main.Timers, signal?: AbortSignal) => Kind;

const makeTimeout: MakeHandle<main.TimeoutHandle> = (timers, signal) =>
  timers.timeout(nothing, FAR, { signal });
const makeCountdown: MakeHandle<main.CountdownHandle> = (timers, signal) =>
  timers.countdown(nothing, { duration: FAR }, { signal, step: FAR });

function intervalOn(schedule: () => main.Schedule): MakeHandle<main.IntervalHandle> {
  return (timers, signal) => timers.interval(nothing, schedule(), { signal });
}

/** For each control: once on each of `n` handles that share a signal, and `n` times on one handle. */
function controlsOf<Kind extends main.Handle>(
  name: string,
  make: MakeHandle<Kind>,
  others: Record<string, (handle: Kind) => unknown>,
): Record<string, Operation> {
  const controls = {
    'pause, resume': (handle: Kind) => (handle.pause(), handle.resume()),
    ...others,
  };
  const operations: Record<string, Operation> = {
    [`${name}: create, clear`]:
      ({ n, timers, signal }) =>
      () => {
        for (const handle of times(n, () => make(timers, signal))) handle.clear();
      },
    [`${name}: abort`]({ n, timers, signal, controller }) {
      times(n, () => make(timers, signal));
      return () => controller.abort();
    },
  };
  for (const [control, call] of Object.entries(controls)) {
    operations[`${name}: ${control} on n handles`] = ({ n, timers, signal }) => {
      const handles = times(n, () => make(timers, signal));
      return () => handles.forEach(call);
    };
    operations[`${name}: ${control} on one handle`] = ({ n, timers, signal }) => {
      const handle = make(timers, signal);
      return () => times(n, () => call(handle));
    };
  }
  return operations;
}

const INTERVAL_CONTROLS: Record<string, (handle: main.IntervalHandle) => unknown> = {
  'stop, start': (handle) => (handle.stop(), handle.start()),
  reset: (handle) => handle.reset(),
  reschedule: (handle) => handle.reschedule(FAR),
  'reschedule, pause, resume': (handle) => (
    handle.reschedule(FAR),
    handle.pause(),
    handle.resume()
  ),
  setSchedule: (handle) => handle.setSchedule(main.aligned(FAR)),
  subscribe: (handle) => handle.subscribe(nothing),
};

/** Returns `n` groups, each inside the one before. */
function nest(n: number): main.Group[] {
  let parent = main.group();
  return times(n, () => (parent = parent.add(main.group())));
}

/** Wraps a group in `n` others, each of which is made by `makeParent`. */
function wrap(n: number, makeParent: () => main.Group): void {
  let inner = main.group();
  times(n, () => {
    const parent = makeParent();
    parent.add(inner);
    inner = parent;
  });
}

/** Runs a series of ticks on a virtual clock, which needs no waiting. */
function ticksOf(schedule: (n: number) => main.Schedule, stall = 0): Operation {
  return ({ n }) => {
    const clock = createVirtualClock();
    const options = { missed: 'burst', maxBurst: Infinity } as const;
    main.createTimers({ clock }).interval(nothing, schedule(n), options);
    return () => (clock.stall(stall * n), clock.advance((1 - stall) * n));
  };
}

const BASIC: Record<string, Operation> = {
  'setTimeout, clearTimeout':
    ({ n, timers }) =>
    () =>
      times(n, () => timers.setTimeout(nothing, FAR * (1 + Math.random()))).forEach(
        timers.clearTimeout,
      ),
  'setInterval, clearInterval':
    ({ n, timers }) =>
    () =>
      times(n, () => timers.setInterval(nothing, FAR)).forEach(timers.clearInterval),
  'setTimeoutAt, clearTimeout':
    ({ n, timers }) =>
    () =>
      times(n, () => timers.setTimeoutAt(nothing, farDate())).forEach(timers.clearTimeout),
  'setTimeout: fire':
    ({ n, timers }) =>
    () =>
      untilAll(n, (done) => timers.setTimeout(done)),
  'setTimeoutAt: fire':
    ({ n, timers }) =>
    () =>
      untilAll(n, (done) => timers.setTimeoutAt(done, Date.now() + 2)),
  'setTimeoutAt: fire after a sleep'({ n, timers }) {
    const fired = untilAll(n, (done) => timers.setTimeoutAt(done, farDate()));
    const { now } = Date;
    return () => {
      Date.now = () => now() + 3 * FAR;
      // A new date makes the page check the clock, so that the wait for the poll is not timed.
      timers.setTimeoutAt(nothing, Infinity);
      return fired.finally(() => (Date.now = now));
    };
  },
  'installed setTimeout, clearTimeout'({ n, signal }) {
    signal.addEventListener('abort', install());
    return () => times(n, () => Number(setTimeout(nothing, FAR))).forEach((id) => clearTimeout(id));
  },
  'requestAnimationFrame, cancelAnimationFrame':
    ({ n }) =>
    () =>
      times(n, () => requestAnimationFrame(nothing)).forEach(cancelAnimationFrame),
  setImmediate:
    ({ n }) =>
    () =>
      untilAll(n, main.setImmediate),
  clearImmediate:
    ({ n }) =>
    () => {
      times(n, () => main.setImmediate(nothing)).forEach(main.clearImmediate);
      return new Promise(main.setImmediate);
    },
  nextTick:
    ({ n }) =>
    () =>
      untilAll(n, main.nextTick),
  'createTaskQueue: enqueue, hold, release, flush':
    ({ n }) =>
    () => {
      const queue = main.createTaskQueue();
      times(n, () => (queue.hold(), queue.enqueue(nothing), queue.release()));
      queue.flush();
    },
  'configure, with n timers'({ n, timers }) {
    times(n, () => timers.setTimeoutAt(nothing, farDate()));
    return () => timers.configure({ clock: createVirtualClock() });
  },
  'configure, n times':
    ({ n, timers }) =>
    () =>
      times(
        n,
        (index) => (timers.setTimeout(nothing, FAR), timers.configure({ maxTimers: 2 + index })),
      ),
  'onStatusChange, status':
    ({ n, timers }) =>
    () =>
      times(n, () => (timers.status(), timers.onStatusChange(nothing))).forEach((stop) => stop()),
  'createTimers, dispose':
    ({ n }) =>
    () =>
      times(n, () => main.createTimers().dispose()),
  'dispose, with n handles'({ n, timers, signal }) {
    times(n, () => makeTimeout(timers, signal));
    return timers.dispose;
  },
  'traceTimers: pending':
    ({ n, timers }) =>
    () => {
      const trace = traceTimers();
      times(n, () => timers.setTimeout(nothing, FAR));
      trace.stop();
      trace.pending();
    },
};

const GROUPS: Record<string, Operation> = {
  'group: add, pause, resume, delete'({ n, timers, signal }) {
    const all = main.group();
    const handles = times(n, () => makeTimeout(timers, signal));
    return () => {
      for (const handle of handles) all.add(handle);
      all.pause();
      all.resume();
      for (const handle of handles) all.delete(handle);
    };
  },
  'group: one handle in n groups'({ n, timers }) {
    const handle = makeTimeout(timers);
    return () => (times(n, () => main.group().add(handle)), handle.pause(), handle.clear());
  },
  'group: nest from the outside in':
    ({ n }) =>
    () =>
      nest(n),
  'group: nest from the inside out':
    ({ n }) =>
    () =>
      wrap(n, main.group),
  'group: nest from the inside out, within another group'({ n }) {
    const root = main.group();
    return () => wrap(n, () => root.add(main.group()));
  },
  'group: nest from the inside out, paused':
    ({ n }) =>
    () =>
      wrap(n, () => {
        const parent = main.group();
        parent.pause();
        return parent;
      }),
  'group: pause, resume and clear each level'({ n }) {
    const levels = nest(n);
    return () => {
      for (const control of ['pause', 'resume', 'clear'] as const)
        for (const level of levels) level[control]();
    };
  },
  'group: pause, resume and clear each level from the inside'({ n }) {
    const levels = nest(n).reverse();
    return () => {
      for (const control of ['pause', 'resume', 'clear'] as const)
        for (const level of levels) level[control]();
    };
  },
};

const WAITS: Record<string, Operation> = {
  'sleep: resolve':
    ({ n, timers, signal }) =>
    () =>
      Promise.all(times(n, () => timers.sleep(0, { signal }))),
  'sleep: abort':
    ({ n, timers, signal, controller }) =>
    () => {
      const all = Promise.allSettled(times(n, () => timers.sleep(FAR, { signal })));
      controller.abort();
      return all;
    },
  withTimeout:
    ({ n, timers, signal }) =>
    () =>
      Promise.all(times(n, () => timers.withTimeout(nothing, FAR, { signal }))),
  'batch: concurrency':
    ({ n, timers, signal }) =>
    () =>
      timers.batch(times(n, nothing), nothing, { concurrency: 8, signal, onProgress: nothing }),
  'batch: slab':
    ({ n, timers }) =>
    () =>
      timers.batch(times(n, nothing), nothing, { slab: 8 }),
  ...Object.fromEntries(
    (['debounce', 'throttle'] as const).flatMap((name): [string, Operation][] => [
      [
        `${name}: n calls`,
        ({ n, timers }) => {
          const limited = timers[name](nothing, FAR);
          return () => times(n, () => limited());
        },
      ],
      [
        `${name}: n functions, flush, cancel`,
        ({ n, timers, signal }) =>
          () => {
            const all = times(n, () => timers[name](nothing, FAR, { signal }));
            for (const limited of all) limited();
            for (const limited of all) limited.flush();
            for (const limited of all) limited.cancel();
          },
      ],
    ]),
  ),
  'ticks of a period': ticksOf(() => 1),
  'ticks of a list': ticksOf((n) => times(n, () => 1)),
  'ticks of a list, in a burst': ticksOf((n) => times(n, () => 1), 1),
  'ticks of a function': ticksOf(() => () => 1),
  'ticks of backoff': ticksOf(() => main.backoff.fibonacci({ unit: 1, maxDelay: 1 })),
  'ticks of aligned': ticksOf(() => main.aligned(1)),
  'ticks in a for await loop'({ n }) {
    const clock = createVirtualClock();
    const handle = main.createTimers({ clock }).interval(nothing, 1);
    return async () => {
      const loop = handle[Symbol.asyncIterator]();
      const ticks = times(n, () => loop.next());
      clock.advance(n);
      await Promise.all(ticks);
    };
  },
  'serverClock: now, sync':
    ({ n, signal }) =>
    () => {
      const clock = main.serverClock(() => Date.now(), { signal });
      return Promise.all(times(n, () => (clock.now(), clock.sync())));
    },
  'serverClock: n countdowns':
    ({ n, signal }) =>
    () => {
      const serverClock = main.serverClock(() => Date.now(), { signal });
      return untilAll(n, (done) =>
        main.countdown(done, farDate(), { serverClock, signal, step: FAR }),
      );
    },
};

const uniqueName = (): string => String(Math.random());

/** These need a page. A page can share at most 2,000 names. */
const SHARED: Record<string, Operation> = {
  'shared: idleTimeout extend'({ n, signal }) {
    const idle = idleTimeout(uniqueName(), FAR, { signal });
    return () => (times(n, idle.extend), idle.restart());
  },
  'shared: idleTimeout restart, expire'({ n, signal }) {
    const idle = idleTimeout(uniqueName(), FAR, { signal });
    return () => Promise.all(times(n, (index) => (index % 2 ? idle.restart() : idle.expire())));
  },
  'shared: sharedTimeout reschedule'({ n, signal }) {
    const timeout = sharedTimeout(uniqueName(), nothing, FAR, { signal });
    return () => (times(n, () => timeout.reschedule()), timeout.forget());
  },
  'shared: sharedInterval runNow'({ n, signal }) {
    const interval = sharedInterval(uniqueName(), nothing, FAR, { signal });
    return () => (times(n, () => interval.runNow()), interval.forget());
  },
  'shared: join and leave one name':
    ({ n, signal }) =>
    () => {
      const name = uniqueName();
      times(n, () => sharedInterval(name, nothing, FAR, { signal })).forEach((each) =>
        each.clear(),
      );
      return sharedInterval(name, nothing, FAR, { signal }).forget();
    },
  'shared: join and forget n names':
    ({ n, signal }) =>
    () =>
      Promise.all(
        times(n, () => sharedInterval(uniqueName(), nothing, FAR, { signal })).map((each) =>
          each.forget(),
        ),
      ),
};

/** In a visible page our frames are the browser's, so its own growth is the least that ours can have. */
const NATIVE_FRAMES: Record<string, Operation> = {
  "the browser's own requestAnimationFrame, cancelAnimationFrame":
    ({ n }) =>
    () =>
      times(n, () => window.requestAnimationFrame(nothing)).forEach((id) =>
        window.cancelAnimationFrame(id),
      ),
};

export const OPERATIONS: Record<string, Operation> = {
  ...BASIC,
  ...controlsOf('timeout', makeTimeout, { reschedule: (handle) => handle.reschedule() }),
  ...controlsOf(
    'interval of a period',
    intervalOn(() => FAR),
    INTERVAL_CONTROLS,
  ),
  ...controlsOf(
    'interval of dates',
    intervalOn(() => main.aligned(FAR)),
    INTERVAL_CONTROLS,
  ),
  ...controlsOf('countdown', makeCountdown, {
    'stop, start': (handle) => (handle.stop(), handle.start()),
    restart: (handle) => handle.restart(),
    setDate: (handle) => handle.setDate(handle.date + 1),
  }),
  ...GROUPS,
  ...WAITS,
  ...('document' in globalThis ? { ...SHARED, ...NATIVE_FRAMES } : {}),
};
