// Runs intervals over short lists of delays in real time, one after another. A busy machine can
// make any tick late, so a log says only what must hold whenever its ticks run.
import { finish, input, library } from './program.js';

/** In Node, a tick that is up to this late does not count as a missed tick. */
const TOLERANCE = 3;

async function play(delays) {
  const log = [];
  let used = 0;
  let due = performance.now();
  const handle = library.interval(onTick, delays);
  await new Promise((resolve) =>
    handle.subscribe(({ state }) => state === 'finished' && resolve()),
  );
  function onTick({ lateness, missed }) {
    if (performance.now() < due + delays[used]) log.push('early');
    if (missed && lateness <= TOLERANCE) log.push('merged a punctual tick');
    for (const end = used + 1 + missed; used < end; used++) due += delays[used];
  }
  return [...log, `used ${used} delays`];
}

const logs = [];
for (const delays of input.lists) logs.push(await play(delays));
finish(logs);
