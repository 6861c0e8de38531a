import * as ours from 'wakeful-timers';

type Setter = (callback: () => void, delay: number) => number;

export interface TimerApi {
  setTimeout: Setter;
  setInterval: Setter;
  clearTimeout(id: number): void;
  clearInterval(id: number): void;
}

export type Defer = (callback: () => void) => unknown;

function globalTimers(): TimerApi {
  return {
    setTimeout: window.setTimeout.bind(window),
    setInterval: window.setInterval.bind(window),
    clearTimeout: window.clearTimeout.bind(window),
    clearInterval: window.clearInterval.bind(window),
  };
}

export const native = globalTimers();

/** Loads each contender at most once, since some work by changing the globals. */
function loader<Api>(loads: Record<string, () => Promise<Api>>): (name: string) => Promise<Api> {
  const loaded = new Map<string, Promise<Api>>();
  return (name) => {
    const api = loaded.get(name) ?? loads[name]?.();
    if (!api) throw new Error(`No contender is called ${name}`);
    loaded.set(name, api);
    return api;
  };
}

/** scripts/released.ts builds it, and the test server serves it. */
export function loadReleased(): Promise<typeof ours> {
  const path: string = '/.cache/released/272a0c0/index.js';
  return import(path);
}

/** The least that an interval on a worker can cost: it keeps a grid with `setTimeout`, and posts 0. */
function createBareWorker(): TimerApi {
  const source = `let id;
    onmessage = ({ data: period }) => {
      clearTimeout(id);
      let due = performance.now();
      const wait = () => (id = setTimeout(tick, (due += period) - performance.now()));
      const tick = () => (postMessage(0), wait());
      if (period) wait();
    };`;
  const worker = new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
  return {
    ...native,
    setInterval(callback, period) {
      worker.onmessage = callback;
      worker.postMessage(period);
      return 0;
    },
    clearInterval: () => worker.postMessage(0),
  };
}

export const loadTimers = loader<TimerApi>({
  ours: async () => ours,
  async 'our interval()'() {
    const handles: ours.IntervalHandle[] = [];
    return {
      ...ours,
      setInterval: (callback, period) => handles.push(ours.interval(callback, period)) - 1,
      clearInterval: (index) => handles[index]?.clear(),
    };
  },
  'bare worker': async () => createBareWorker(),
  'last release': loadReleased,
  '@stream-io/worker-timer': async () =>
    new (await import('@stream-io/worker-timer')).WorkerTimer(),
  native: async () => native,
  'worker-timers': () => import('worker-timers'),
  async 'set-worker-timer'() {
    const peer = (await import('set-worker-timer')).default;
    return {
      setTimeout: peer.setWorkerTimeout,
      setInterval: peer.setWorkerInterval,
      clearTimeout: peer.clearWorkerTimer,
      clearInterval: peer.clearWorkerTimer,
    };
  },
  async hacktimer() {
    await import('hacktimer');
    const api = globalTimers();
    Object.assign(window, native);
    return api;
  },
});

export const loadDefer = loader<Defer>({
  'our setImmediate': async () => ours.setImmediate,
  'last release': async () => (await loadReleased()).setImmediate,
  'our nextTick': async () => ours.nextTick,
  setimmediate: () => import('setimmediate').then(() => setImmediate),
  asap: async () => (await import('asap')).default,
});
