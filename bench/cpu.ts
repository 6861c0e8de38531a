import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

interface Thread {
  name: string;
  nanoseconds: number;
  wakeUps: number;
}

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    // The thread has ended.
    return '';
  }
}

/** Every thread of a process group, by id, from Linux's scheduler statistics. */
function threadsOf(group: number): Map<string, Thread> {
  const threads = new Map<string, Thread>();
  for (const pid of readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
    if (Number(read(`/proc/${pid}/stat`).split(') ')[1]?.split(' ')[2]) !== group) continue;
    for (const id of readdirSync(`/proc/${pid}/task`)) {
      const folder = `/proc/${pid}/task/${id}`;
      const [nanoseconds = 0, , wakeUps = 0] = read(`${folder}/schedstat`).split(' ').map(Number);
      threads.set(id, { name: read(`${folder}/comm`), nanoseconds, wakeUps });
    }
  }
  return threads;
}

/** Watches a browser's processes: CPU in ms a second, and the wake-ups of its worker threads. */
export async function watchCpu(
  group: number,
  seconds: number,
): Promise<{ cpu: number; workers: number; workerWakeUps: number }> {
  const before = threadsOf(group);
  await sleep(seconds * 1000);
  const usage = { cpu: 0, workers: 0, workerWakeUps: 0 };
  for (const [id, { name, nanoseconds, wakeUps }] of threadsOf(group)) {
    usage.cpu += Math.max(0, nanoseconds - (before.get(id)?.nanoseconds ?? 0)) / 1e6 / seconds;
    if (!name.startsWith('DedicatedWorker')) continue;
    usage.workers++;
    usage.workerWakeUps += wakeUps - (before.get(id)?.wakeUps ?? 0);
  }
  return usage;
}
