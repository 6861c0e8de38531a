// Each workload runs once for one contender, and gives milliseconds. A timer workload ends when a
// last timer has come back, so that the worker's share is included.
import { timeout } from 'wakeful-timers';
import { loadDefer, loadReleased, loadTimers, native, type TimerApi } from './contenders.js';

const FAR = 600_000;
const nothing = (): void => undefined;

function roundTrip({ setTimeout }: TimerApi): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 0));
}

async function time(work: () => unknown): Promise<number> {
  // Lets the last contender's worker and garbage settle.
  await new Promise<void>((resolve) => native.setTimeout(resolve, 100));
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function setAndClear(name: string, count: number): Promise<number> {
  const api = await loadTimers(name);
  const { setTimeout, clearTimeout } = api;
  return time(() => {
    for (let n = 0; n < count; n++) clearTimeout(setTimeout(nothing, FAR));
    return roundTrip(api);
  });
}

const randomDelay = (): number => FAR * (1 + Math.random());

export async function clearLater(name: string, count: number): Promise<number> {
  const api = await loadTimers(name);
  const { setTimeout, clearTimeout } = api;
  const delays = Array.from({ length: count }, randomDelay);
  return time(async () => {
    const ids = delays.map((delay) => setTimeout(nothing, delay));
    await roundTrip(api);
    for (const id of ids) clearTimeout(id);
    await roundTrip(api);
  });
}

export async function leavePending(count: number): Promise<void> {
  const api = await loadTimers('ours');
  for (let n = 0; n < count; n++) api.setTimeout(nothing, randomDelay());
  await roundTrip(api);
}

export async function fire(name: string, count: number): Promise<number> {
  const { setTimeout } = await loadTimers(name);
  let [fired, drained] = [0, 0];
  const afterCallback = (): number => drained++;
  return time(
    () =>
      new Promise<void>((resolve, reject) => {
        const callback = (): void => {
          if (fired !== drained) reject(new Error(`${name} did not drain microtasks`));
          void Promise.resolve().then(afterCallback);
          if (++fired === count) resolve();
        };
        for (let n = 0; n < count; n++) setTimeout(callback, 0);
      }),
  );
}

export async function burst(name: string, count: number): Promise<number> {
  const defer = await loadDefer(name);
  let left = count;
  return time(
    () =>
      new Promise<void>((resolve) => {
        const callback = (): unknown => --left || resolve();
        for (let n = 0; n < count; n++) defer(callback);
      }),
  );
}

export async function chain(name: string, count: number): Promise<number> {
  const defer = await loadDefer(name);
  let left = count;
  return time(
    () =>
      new Promise<void>((resolve) => {
        const callback = (): unknown => (left-- ? defer(callback) : resolve());
        callback();
      }),
  );
}

interface Movable {
  reschedule(delay: number): void;
  clear(): void;
}

export let lastReading = 0;

const MOVABLE: Record<string, () => Promise<() => Movable>> = {
  ours: async () => () => timeout(nothing, FAR),
  async 'last release'() {
    const released = await loadReleased();
    return () => released.timeout(nothing, FAR);
  },
  async retimer() {
    const retimer = (await import('retimer')).default;
    return () => retimer(nothing, FAR);
  },
  native: async () => () => {
    let id = native.setTimeout(nothing, FAR);
    const clear = (): void => native.clearTimeout(id);
    return { clear, reschedule: (delay) => (clear(), (id = native.setTimeout(nothing, delay))) };
  },
};

const CLOCK_READINGS: Record<string, (count: number) => void> = {
  'performance.now() alone'(count) {
    for (let n = 0; n < count; n++) lastReading += performance.now();
  },
  'now() on a kept object'(count) {
    const kept = performance;
    for (let n = 0; n < count; n++) lastReading += kept.now();
  },
};

/** Postpones each of `count` timers 20 times, or only reads the clock as often. */
export async function reschedule(name: string, count: number): Promise<number> {
  const create = await MOVABLE[name]?.();
  const api = await loadTimers(name === 'retimer' ? 'worker-timers' : create ? name : 'ours');
  const timers = create ? Array.from({ length: count }, create) : [];
  await roundTrip(api);
  const elapsed = await time(() => {
    for (let round = 0; round < 20; round++) {
      for (const timer of timers) timer.reschedule(FAR);
      CLOCK_READINGS[name]?.(count);
    }
    return roundTrip(api);
  });
  for (const timer of timers) timer.clear();
  await roundTrip(api);
  return elapsed;
}
