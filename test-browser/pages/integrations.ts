// Each job counts what a library gets done in a hidden tab. `library` has the exports of the docs'
// sample, except in the control tab, where a job uses the library as it comes.
import { expect } from 'chai';
import { setImmediate } from 'wakeful-timers';
import { block, until, wait, whileThrottled } from './page.js';

function mountHook({ createElement, createRoot }, useHook) {
  createRoot(document.createElement('div')).render(createElement(() => (useHook(), null)));
}

function countIdlePeriods(library, count) {
  const useIdle =
    library.useIdle ?? ((onIdle, timeout) => library.useIdleTimer({ onIdle, timeout }));
  mountHook(library, () => {
    const timer = useIdle(() => (count(), queueMicrotask(timer.start)), 100);
  });
}

/** Polls with a request that fails the third time. */
function pollWithSwr(library, usePolled, key, count) {
  const load = async () => {
    if (count() === 3) throw new Error('One failure');
  };
  const config = { refreshInterval: 100, dedupingInterval: 0, errorRetryInterval: 50 };
  mountHook(library, () => usePolled(key, load, config));
}

const JOBS = {
  'Replace the global timers': countIdlePeriods,
  'react-idle-timer': countIdlePeriods,

  async 'TanStack Query'(library, count) {
    const { client, QueryClient, QueryObserver } = library;
    const options = { queryKey: ['job'], queryFn: async () => count(), refetchInterval: 100 };
    const plain = () =>
      new QueryClient({ defaultOptions: { queries: { refetchIntervalInBackground: true } } });
    new QueryObserver(client ?? plain(), options).subscribe(() => {});
  },

  SWR(library, count) {
    const withOptions = (options) => (key, load, config) =>
      library.useSWR(key, load, { ...config, refreshWhenHidden: true, ...options });
    const usePolled = library.usePolled ?? withOptions({ revalidateOnFocus: false });
    pollWithSwr(library, usePolled, 'job', count);
    let requests = 0;
    pollWithSwr(library, withOptions({}), 'without the second option', () => ++requests);
    return () => expect(requests, 'requests with revalidateOnFocus left on').to.be.at.most(3);
  },

  RxJS: ({ ticks, interval }, count) => void (ticks ?? interval(100)).subscribe(count),

  XState({ start, createActor, createMachine }, count) {
    const state = (target) => ({ entry: count, after: { 100: target } });
    const machine = createMachine({ initial: 'a', states: { a: state('b'), b: state('a') } });
    if (start) start(machine);
    else createActor(machine).start();
  },

  VueUse({ useClock, useNow, effectScope, watch }, count) {
    const scope = effectScope();
    const clock = scope.run(useClock ?? (() => useNow({ controls: true, interval: 100 })));
    watch(clock.now, count);
    return () => {
      const states = [clock.pause, clock.resume, () => scope.stop()].map((control) => {
        control();
        return clock.isActive.value;
      });
      expect(states, 'isActive after pause, resume and unmount').to.eql([false, true, false]);
    };
  },

  'MQTT.js'({ connect, mqtt }, count, port) {
    const url = `ws://127.0.0.1:${port}`;
    const client = connect?.(url, 1) ?? mqtt.connect(url, { keepalive: 1, timerVariant: 'native' });
    client.on('error', () => {}).on('packetreceive', ({ cmd }) => cmd === 'pingresp' && count());
  },

  'Socket.IO'({ connect, io }, count, port) {
    const url = `http://127.0.0.1:${port}`;
    const socket = connect?.(url) ?? io(url, { transports: ['websocket'] });
    // The server drops each connection at once, so this counts reconnects.
    socket.io.reconnectionDelay(50).reconnectionDelayMax(50);
    socket.on('connect', count);
  },

  'graphql-ws'({ connect, createClient }, count, port) {
    const url = `ws://127.0.0.1:${port}`;
    const client = connect?.(url, 100) ?? createClient({ url, keepAlive: 100, lazy: false });
    client.on('pong', count);
  },

  Phoenix({ connect, Socket }, count, port) {
    const url = `ws://127.0.0.1:${port}`;
    const reconnectAfterMs = () => 50;
    const socket =
      connect?.(url, reconnectAfterMs) ??
      new Socket(url, { reconnectAfterMs, reconnectWhenHidden: true });
    if (!connect) socket.connect();
    socket.onOpen(count);
  },

  delay({ delay, plainDelay }, count) {
    const loop = () => (delay ?? plainDelay)(100).then(count).then(loop);
    loop();
  },

  'p-timeout'({ limit, pTimeout }, count) {
    const race = limit ?? ((work, milliseconds) => pTimeout(work, { milliseconds }));
    const loop = () =>
      race(new Promise(() => {}), 100)
        .catch(count)
        .then(loop);
    loop();
  },
};

/** Blocks the page for 30 periods, and gives each job's count in the 50 ms that follow. */
async function stall(running, mustResume) {
  // Chromium would punish a hidden page's timer for this task, by delaying its next ones for minutes.
  await new Promise(setImmediate);
  const before = running.map(({ times }) => times.length);
  block(3000);
  const end = performance.now();
  await wait(50);
  for (const [index, { name, times }] of mustResume ? running.entries() : [])
    await until(() => times.length >= before[index] + 2).catch(() =>
      expect.fail(`${name} stopped`),
    );
  return running.map(({ times }) => times.filter((time) => time >= end && time < end + 50).length);
}

/**
 * Runs the jobs side by side, and then through a stall. A job may return a function that makes its
 * own checks at the end.
 */
export function countWork(jobs, isSample) {
  // Started before a sample can install anything, so its native interval is the browser's.
  return whileThrottled(async () => {
    const libraries = [];
    for (const { module } of jobs) libraries.push(await import(`/bundle?module=${module}`));
    const running = await Promise.all(
      jobs.map(async ({ name, port, seconds }, index) => {
        const times = [];
        const check = await JOBS[name](libraries[index], () => times.push(performance.now()), port);
        // WebKit lets the first ten timers of a chain through before it throttles the rest.
        await wait(1500);
        const warmUp = times.length;
        await wait(seconds * 1000);
        return { name, times, check, count: times.length - warmUp };
      }),
    );
    const bursts = await stall(running, isSample);
    for (const { check } of running) check?.();
    return Object.fromEntries(
      running.map(({ name, count }, index) => [name, { count, burst: bursts[index] }]),
    );
  });
}
