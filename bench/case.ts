import type { Engine } from '../scripts/browsers/find.js';
import type { Tab, TabOptions } from '../scripts/browsers/tab.js';

export interface Case {
  title: string;
  only?: Engine;
  /** `open` gives a tab in a new browser, and closes the one before. */
  run(open: (options?: TabOptions) => Promise<Tab>, engine: Engine): Promise<void>;
}

export const TIMEKEEPING = 'bench/page/timekeeping.ts';
export const PEERS = ['worker-timers', 'set-worker-timer', 'hacktimer', '@stream-io/worker-timer'];
export const HIDDEN = { hidden: true };
/** A browser is busy with its own start for a while. */
export const SETTLING = 15_000;
