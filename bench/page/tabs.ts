import { BroadcastChannel, createLeaderElection } from 'broadcast-channel';
import { setInterval } from 'wakeful-timers';
import { sharedInterval } from 'wakeful-timers/shared';

const runs: number[] = [];
const work = (): number => runs.push(Date.now());

/** The leader ticks on our worker too, so that throttling is no part of the comparison. */
export function join(contender: string, period: number): void {
  if (contender === 'ours') {
    sharedInterval('bench', work, period);
  } else {
    const election = createLeaderElection(new BroadcastChannel('bench'));
    void election.awaitLeadership().then(() => setInterval(work, period));
  }
}

export const takeRuns = (): number[] => runs.splice(0);
export const address = (): string => location.href;
