import type { Tab } from '../page/tab.js';

/** The user's functions for one join of an interval. */
export interface Job {
  work(signal: AbortSignal): unknown;
  /** Returns the wait after a result. */
  waitAfter(result: unknown): number;
}

const jobsByTab = new WeakMap<Tab, Map<string, Set<Job>>>();

/**
 * Lists a job under its name until `remove` is called. When a page joins a name twice, as after a
 * hot reload, `latest` gives the job that was added last, whichever join has claimed the run.
 */
export function addJob(tab: Tab, name: string, job: Job): { latest(): Job; remove(): void } {
  // On a server, two joins of one name can belong to the requests of different users.
  const jobs = (tab.platform && jobsByTab.get(tab)) ?? new Map<string, Set<Job>>();
  jobsByTab.set(tab, jobs);
  const joined = (jobs.get(name) ?? new Set<Job>()).add(job);
  jobs.set(name, joined);
  return {
    latest: () => [...(jobs.get(name) ?? [])].pop() ?? job,
    remove() {
      if (joined.delete(job) && !joined.size) jobs.delete(name);
    },
  };
}
