/** How long a worker may take to start, and then to send a report that it owes. */
const START_PATIENCE = 4000;
const REPORT_PATIENCE = 1000;
/** A scheduler needs time for a large batch: one more millisecond for this many timers. */
const TIMERS_PER_MS = 500;
/**
 * When patience runs out, the worker is pinged, and gets two waits of this length. A page that was
 * frozen or stalled uses up only one, however long that lasted, and reads its messages in the next.
 */
const LAST_CHANCE = 500;
const CHANCES = 2;
/**
 * A wait that ends this late, more than throttling explains, counts for little. WebKit needs several
 * turns of the page to pass a message on, and a page may stall in each.
 */
const STALL = 1100;

export interface WatchdogHost {
  now(): number;
  wait(callback: () => void, delay: number): () => void;
  countTimers(): number;
  ping(): void;
  onSilence(): void;
}

export interface Watchdog {
  /** The worker has spoken, so nothing is overdue. */
  hear(): void;
  /** Says when the next report is owed. With `Infinity` none is, and the watch ends. */
  expect(deadline: number): void;
}

/**
 * Watches a worker from its start. A terminated one sends no event, so silence is the only sign. A
 * healthy one reports before the watch runs out, so the watch does not wake the page.
 */
export function createWatchdog({
  now,
  wait,
  countTimers,
  ping,
  onSilence,
}: WatchdogHost): Watchdog {
  let cancel: (() => void) | undefined;
  let end = 0;
  let owedAt = Infinity;
  let chances = CHANCES;

  function watchUntil(time: number): void {
    cancel?.();
    end = time;
    cancel = time < Infinity ? wait(check, time - now()) : undefined;
  }

  function check(): void {
    const lateness = now() - end;
    if (lateness < 0) return watchUntil(end);
    if (chances <= 0) return onSilence();
    // Silence may be right, if the timer was cleared or ran just before the worker came to it.
    if (chances === CHANCES) ping();
    chances -= lateness > STALL ? 0.2 : 1;
    watchUntil(now() + LAST_CHANCE + countTimers() / TIMERS_PER_MS / CHANCES);
  }

  function hear(): void {
    owedAt = Infinity;
    chances = CHANCES;
  }

  watchUntil(now() + START_PATIENCE);
  return {
    hear,
    expect(deadline) {
      if (deadline === Infinity) hear();
      const time = now();
      if (owedAt <= time) return;
      owedAt = deadline;
      const wanted = Math.max(deadline, time) + REPORT_PATIENCE;
      // A host timer for each report would cost as much as the report, so a near enough one stays.
      if (wanted < end || wanted > end + LAST_CHANCE) watchUntil(wanted);
    },
  };
}
