import { createTimers, type Timers } from 'wakeful-timers';
import { watchTraffic } from '../../scripts/browsers/traffic.js';
import { native } from './contenders.js';

const COUNT = 500;

/** Each gives the number by which its messages are divided. */
const WORK: Record<string, (timers: Timers) => Promise<number>> = {
  async 'a tick of interval()'(timers) {
    for await (const { count } of timers.interval(() => undefined, 20)) if (count === COUNT) break;
    return COUNT;
  },
  async 'a link of a chain'(timers) {
    for (let link = 0; link < COUNT; link++) await timers.sleep(10);
    return COUNT;
  },
  async 'a minute with a date'(timers) {
    timers.setTimeoutAt(() => undefined, Date.now() + 30 * 86_400_000);
    await new Promise<void>((resolve) => native.setTimeout(resolve, 60_000));
    return 1;
  },
};

/** The messages in both directions that some work takes, after the handshake. */
export async function messagesFor(name: string): Promise<number> {
  const traffic = watchTraffic();
  const timers = createTimers();
  while (timers.status().backend !== 'worker') await timers.sleep(50);
  await timers.sleep(50);
  traffic.reset();
  const count = Number(await WORK[name]?.(timers));
  traffic.stop();
  timers.dispose();
  return (traffic.sent + traffic.byPort + traffic.byWorker) / count;
}
