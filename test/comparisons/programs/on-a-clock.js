// Plays scripts on a fake clock. `input.pace` is the most real time that passes between two readings
// of `performance.now()`, which is simulated so that a seed always gives the same fractions.
import { CLOCKS } from './clocks.js';
import { play } from './play.js';
import { finish, input, library } from './program.js';

const { clock, scripts, pace = 0.7 } = input;
const underClock = await CLOCKS[clock](library);
const realPerformance = performance;
let time = 1000;

const logs = scripts.map((script) => {
  time += script.seed / 997;
  realPerformance.now = () => (time += pace * ((time * 7919) % 1));
  let log;
  underClock(Date.UTC(2030, 0, 1) + script.seed, (fake) => (log = play(library, fake, script)));
  return log;
});
underClock.end?.();
finish(logs);
