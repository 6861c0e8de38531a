import { backoff, interval } from 'wakeful-timers';

export interface Settings {
  period: number;
  backsOff: boolean;
}

/** What one timer has done. */
export interface Score {
  ticks: number;
  /** The worst lateness since the last sample, if there was a tick. */
  lateness: number | null;
}

export interface Race {
  native: Score;
  ours: Score;
  /** How many ticks have fallen due. */
  due(): number;
  change(settings: Settings): void;
  pause(): void;
  resume(): void;
}

function delaysOf({ period, backsOff }: Settings): Iterable<number> {
  return backoff.exponential({ unit: period, maxAttempts: backsOff ? 5 : 1, atLimit: 'restart' });
}

export function codeOf({ period, backsOff }: Settings): string {
  const schedule = backsOff
    ? `backoff.exponential({\n  unit: ${period},\n  maxAttempts: 5,\n  atLimit: 'restart',\n})`
    : period;
  return `import { ${backsOff ? 'backoff, ' : ''}interval } from 'wakeful-timers';

const timer = interval(draw, ${schedule});
timer.pause();
timer.resume();`;
}

function count(score: Score, lateness: number): void {
  score.ticks++;
  score.lateness = Math.max(score.lateness ?? 0, lateness);
}

/** Starts the browser's own timer on the schedule. Returns a function that stops it. */
function startNative(settings: Settings, score: Score): () => void {
  const delays = delaysOf(settings)[Symbol.iterator]();
  let due = 0;
  let id = 0;
  function plan(): void {
    const delay = delays.next().value as number;
    due = performance.now() + delay;
    if (settings.backsOff) id = window.setTimeout(tick, delay);
  }
  function tick(): void {
    count(score, performance.now() - due);
    plan();
  }
  plan();
  if (!settings.backsOff) id = window.setInterval(tick, settings.period);
  return () => window.clearTimeout(id);
}

/** Runs a native timer and ours on the same schedule. */
export function startRace(initial: Settings): Race {
  const native: Score = { ticks: 0, lateness: null };
  const ours: Score = { ticks: 0, lateness: null };
  let settings = initial;
  const schedule = (): number | Iterable<number> =>
    settings.backsOff ? delaysOf(settings) : settings.period;
  const timer = interval(({ lateness }) => count(ours, lateness), schedule());
  let stopNative = startNative(settings, native);

  function restartNative(): void {
    stopNative();
    if (timer.state === 'running') stopNative = startNative(settings, native);
  }

  return {
    native,
    ours,
    due: () => timer.statistics.count + timer.statistics.missed,
    change(next) {
      settings = next;
      timer.setSchedule(schedule());
      restartNative();
    },
    pause() {
      timer.pause();
      restartNative();
    },
    resume() {
      timer.resume();
      restartNative();
    },
  };
}
