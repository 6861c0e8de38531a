// Each job counts what a library gets done in a hidden tab: with the docs' sample, or else without us.
import { wait, whileThrottled } from './page.js';

const JOBS = {
  async 'TanStack Query'(sample, count) {
    const { client, QueryClient, QueryObserver } = sample;
    const options = { queryKey: ['job'], queryFn: async () => count(), refetchInterval: 100 };
    const plain = () =>
      new QueryClient({ defaultOptions: { queries: { refetchIntervalInBackground: true } } });
    new QueryObserver(client ?? plain(), options).subscribe(() => {});
  },

  RxJS: ({ ticks, interval }, count) => (ticks ?? interval(100)).subscribe(count),

  XState({ start, createActor, createMachine }, count) {
    const state = (target) => ({ entry: count, after: { 100: target } });
    const machine = createMachine({ initial: 'a', states: { a: state('b'), b: state('a') } });
    return start ? start(machine) : createActor(machine).start();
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
};

export async function countWork(name, module, port, seconds) {
  let count = 0;
  // Started before the sample can install anything, so its native interval is the browser's.
  await whileThrottled(async () => {
    await JOBS[name](await import(`/bundle?module=${module}`), () => ++count, port);
    await wait(seconds * 1000);
  });
  return count;
}
