// One tab's part in a real day: an app with a login, an idle timeout and a poller.
import { sleep } from 'wakeful-timers';
import * as current from 'wakeful-timers/shared';

export { clearSiteData, leaveAndComeBack } from './page.js';

const realNow = Date.now;
const seen = { expiries: [], results: [] };
let shared, idle, poller, settings;

/** Every tab changes its clock at the same real time, as the tabs of one computer do. */
export function setClock(before, after, at) {
  Date.now = () => realNow() + (realNow() < at ? before : after);
}

function poll() {
  const joinedAt = realNow();
  const work = (_, startedAt = realNow()) => sleep(150).then(() => startedAt);
  poller = shared.sharedInterval(settings.name, work, settings.period, {
    immediate: true,
    lease: settings.lease,
    onResult: (startedAt) => seen.results.push({ joinedAt, startedAt, at: realNow() }),
    onError() {},
  });
}

export function setDelay(delay) {
  const old = idle;
  idle = shared.idleTimeout(settings.name, delay, {
    onChange: (state) => state === 'expired' && seen.expiries.push(realNow()),
    onError() {},
  });
  old?.clear();
}

export async function join(given) {
  settings = given;
  const path = '/.cache/released/d0aa133/index.js';
  shared = settings.isOld ? await import(path) : current;
  setClock(settings.skew, settings.skew, 0);
  setDelay(settings.delay);
  poll();
  document.onkeydown = ({ key }) => key === 'Delete' && confirm('Delete this row?');
}

export const address = () => location.href;
export const press = () => void dispatchEvent(new Event('keydown'));
export const logIn = () => idle.restart();

/** Gives the time of the call of `forget()`. The login page then polls again. */
export async function logOut() {
  await idle.expire();
  const forgottenAt = realNow();
  await poller.forget();
  poll();
  return forgottenAt;
}

export const read = () => ({ ...seen, state: idle.state });

/** Resolves when a transaction has had its turn, or after 3 seconds. */
export function readStorage() {
  return new Promise((resolve) => {
    void sleep(3000).then(resolve);
    indexedDB.open('wakeful-timers').onsuccess = ({ target: { result } }) => {
      result.transaction('timers', 'readwrite').objectStore('timers').get('').onsuccess = () =>
        resolve();
      result.close();
    };
  });
}
