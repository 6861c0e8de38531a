// Plays scripts of Node's timer functions in real time: the native ones, or with `input.installs`
// the installed ones. All timers of a script have one delay, so their order is fixed however busy the
// machine is.
import { AsyncLocalStorage } from 'node:async_hooks';
import * as promises from 'node:timers/promises';
import { promisify } from 'node:util';
import { finish, input, library } from './program.js';

if (input.installs) library.install();
const request = new AsyncLocalStorage();

/** Each way to start a wait. It returns the timer, if there is one to clear. */
const WAITS = {
  setTimeout: (done, delay) => setTimeout(done, delay),
  setInterval(done, delay) {
    const timer = setInterval(() => (clearInterval(timer), done()), delay);
    return timer;
  },
  promisify: (done, delay) => void promisify(setTimeout)(delay).then(done),
  'timers/promises': (done, delay) => void promises.setTimeout(delay).then(done),
  'scheduler.wait': (done, delay) => void promises.scheduler.wait(delay).then(done),
};

/** What can be done to a timer just after it was set. */
const FATES = {
  fire() {},
  refresh: (timer) => timer.refresh(),
  unref: (timer) => timer.unref(),
  'take its number': (timer) => Number(timer),
  clear: (timer) => clearTimeout(timer),
  'clear by number': (timer) => clearTimeout(Number(timer)),
  'clear by string': (timer) => clearInterval(String(timer)),
  close: (timer) => timer.close(),
};

async function play({ delay, waits, busyFor }) {
  const log = [];
  const stores = [];
  // Real time has a fraction, on which it depends whether Node's own timer is early.
  for (const end = performance.now() + busyFor; performance.now() < end;);
  for (const [index, [wait, fate]] of waits.entries()) {
    const store = { index };
    stores.push(new WeakRef(store));
    request.run(store, () => {
      const done = () => log.push(`${index} ${wait} in request ${request.getStore()?.index}`);
      const timer = WAITS[wait](done, delay);
      if (timer) FATES[fate](timer);
    });
  }
  await promises.setTimeout(delay);
  log.push('end');
  return { log, stores };
}

const results = [];
for (const script of input.scripts) results.push(await play(script));
await promises.setTimeout(50);
globalThis.gc();
finish({
  logs: results.map(({ log }) => log),
  kept: input.scripts.flatMap(({ waits }, script) =>
    waits.filter(
      ([wait], index) => wait.startsWith('set') && results[script].stores[index].deref(),
    ),
  ),
});
