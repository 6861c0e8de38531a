import { onStatusChange, setInterval, status } from 'wakeful-timers';
import { createChart, type Series, type Span } from './chart.js';
import { startJobs } from './jobs.js';
import { element, show } from './page.js';
import { codeOf, startRace, type Settings } from './race.js';
import { startSharedTicks } from './shared-ticks.js';

const SAMPLE_PERIOD = 250;
/** A quarter of an hour. */
const MOST_SAMPLES = 3600;

const seconds = (): number => performance.now() / 1000;

function readSettings(): Settings {
  return {
    period: Number(element<HTMLSelectElement>('period').value),
    backsOff: element<HTMLInputElement>('backoff').checked,
  };
}

const race = startRace(readSettings());
const { native, ours } = race;
const hiddenSpans: Span[] = [];
/** The ticks that each timer delivered the last time that the tab was hidden. */
let whileHidden: { native: number; ours: number } | undefined;
const ticks: Series = [[], [], []];
const lateness: Series = [[], [], []];
const drawTicks = createChart(element('ticks'), hiddenSpans);
const drawLateness = createChart(element('lateness'), hiddenSpans);

function append(series: Series, ...values: (number | null)[]): void {
  series.forEach((column: (number | null)[], index) => {
    if (column.push(values[index] ?? null) > MOST_SAMPLES) column.shift();
  });
}

/** The big number is the total until the tab has been hidden, and then the count of that period. */
function showScore(name: string, total: number, hidden: number | undefined): void {
  show(`${name}-count`, hidden ?? total);
  if (hidden === undefined) return;
  show(`${name}-unit`, `${hidden === 1 ? 'tick' : 'ticks'} while hidden`);
  show(`${name}-total`, `${total.toLocaleString('en')} in total`);
}

function sample(): void {
  append(ticks, seconds(), native.ticks, ours.ticks);
  append(lateness, seconds(), native.lateness, ours.lateness);
  native.lateness = ours.lateness = null;
  if (document.hidden) return;
  showScore('native', native.ticks, whileHidden?.native);
  showScore('our', ours.ticks, whileHidden?.ours);
  drawTicks(ticks);
  drawLateness(lateness);
}

const tally = (): Record<'at' | 'due' | 'native' | 'ours', number> => ({
  at: seconds(),
  due: race.due(),
  native: native.ticks,
  ours: ours.ticks,
});

let atLeaving = tally();

function onVisibilityChange(): void {
  const now = tally();
  if (document.hidden) {
    atLeaving = now;
    return;
  }
  hiddenSpans.push({ from: atLeaving.at, to: now.at });
  const since = (key: keyof typeof now): number => now[key] - atLeaving[key];
  whileHidden = { native: since('native'), ours: since('ours') };
  show(
    'summary',
    `This tab was hidden for ${since('at').toFixed(1)} s, and ${since('due')} ticks were due in that time. ` +
      `The native timer delivered ${whileHidden.native}, and wakeful-timers delivered ${whileHidden.ours}.`,
  );
}

function showStatus(): void {
  const { backend, reason } = status();
  show('backend', reason ? `${backend} (${reason})` : backend);
}

document.addEventListener('visibilitychange', onVisibilityChange);
document.addEventListener('change', () => {
  race.change(readSettings());
  show('code', codeOf(readSettings()));
});

let isPaused = false;
element('pause').addEventListener('click', () => {
  isPaused = !isPaused;
  if (isPaused) race.pause();
  else race.resume();
  show('pause', isPaused ? 'Resume' : 'Pause');
});

onStatusChange(showStatus);
showStatus();
show('code', codeOf(readSettings()));
setInterval(sample, SAMPLE_PERIOD);
startJobs();
startSharedTicks();
