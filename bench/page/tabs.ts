import { BroadcastChannel as Ballot, createLeaderElection } from 'broadcast-channel';
import { clearInterval, setInterval } from 'wakeful-timers';
import * as current from 'wakeful-timers/shared';
import { loadReleased } from './contenders.js';

export type Contender = 'this version' | 'last release' | 'leader election' | 'no timer';

/** What a tab has seen since it was last asked. */
export interface Seen {
  /** When each of its runs began. */
  runs: number[];
  results: number;
  transactions: number;
}

let seen: Seen = { runs: [], results: 0, transactions: 0 };
let leave: (() => unknown) | undefined;
const work = (): number => seen.runs.push(Date.now());
const onResult = (): void => void seen.results++;

IDBDatabase.prototype.transaction = new Proxy(IDBDatabase.prototype.transaction, {
  apply(transaction, database, args) {
    seen.transactions++;
    return Reflect.apply(transaction, database, args);
  },
});

/**
 * For a fair comparison the leader ticks on the worker too, and sends each result to the other tabs.
 * It does so on a native channel, which is the cheapest way.
 */
function elect(name: string, period: number): () => Promise<void> {
  const results = new BroadcastChannel(`${name} results`);
  results.onmessage = onResult;
  const tick = (): void => {
    results.postMessage(work());
    onResult();
  };
  const ballot = new Ballot(name);
  let id: number | undefined;
  let hasLeft = false;
  void createLeaderElection(ballot)
    .awaitLeadership()
    .then(() => hasLeft || (id = setInterval(tick, period)));
  return () => {
    hasLeft = true;
    clearInterval(id);
    results.close();
    return ballot.close();
  };
}

/** Leaves the timer that the tab had joined, and joins another. */
export async function join(contender: Contender, name: string, period: number): Promise<void> {
  await leave?.();
  leave = undefined;
  if (contender === 'no timer') return;
  if (contender === 'leader election') return void (leave = elect(name, period));
  const released = async () => (await loadReleased()) as unknown as typeof current;
  const { sharedInterval } = contender === 'last release' ? await released() : current;
  const handle = sharedInterval(name, work, period, { onResult });
  leave = () => handle.clear();
}

export function take(): Seen {
  const taken = seen;
  seen = { runs: [], results: 0, transactions: 0 };
  return taken;
}

export const address = (): string => location.href;
