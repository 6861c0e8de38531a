// Runs as a Firefox extension's content script, where `window` is not the global object.
import * as timers from 'wakeful-timers';
import { install } from 'wakeful-timers/install';

/** Sets a timer through each name of the global object, and clears it through each. */
async function countUncleared() {
  const scopes = [globalThis, window, self];
  let fired = 0;
  for (const setter of scopes) {
    for (const clearer of scopes) {
      clearer.clearTimeout(setter.setTimeout(() => fired++, 10));
      clearer.clearInterval(setter.setInterval(() => fired++, 10));
    }
  }
  await new Promise((resolve) => window.setTimeout(resolve, 100));
  return fired;
}

async function run() {
  const native = await countUncleared();
  const uninstall = install();
  while (timers.status().backend !== 'worker') await timers.sleep(10);
  const installed = await countUncleared();
  await Promise.all([new Promise(timers.setImmediate), new Promise(timers.nextTick)]);
  await Promise.all([timers.sleep(0), timers.sleep(0)]);
  uninstall();
  const isRestored = String(window.setTimeout).includes('[native code]');
  return { isWindowGlobal: window === globalThis, native, installed, isRestored };
}

const { dataset } = document.documentElement;
dataset.started = '';
addEventListener('start', () =>
  run()
    .catch(String)
    .then((outcome) => (dataset.outcome = JSON.stringify(outcome))),
);
