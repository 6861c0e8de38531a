// Runs a sample of the docs on a fake clock, against the real test server.
import FakeTimers from '@sinonjs/fake-timers';
import { settle } from './busy-machine.js';
import { wait } from './page.js';

/** Counts what is under way in real time, so that the fake clock can wait for it. */
function trackWork(serverAnswers, onRequest) {
  const work = { count: 0 };
  const until = (promise) => {
    work.count++;
    promise.then(() => wait(5)).then(() => work.count--);
  };
  const eventOf = (target, ...names) =>
    new Promise((resolve) => names.forEach((name) => target.addEventListener(name, resolve)));
  const after = (owner, name, track) => {
    owner[name] = new Proxy(owner[name], {
      apply: (native, self, args) =>
        ((result) => (track(result, ...args), result))(native.apply(self, args)),
    });
  };
  after(window, 'fetch', (response, url) => {
    if (!String(url).startsWith('/api/')) return;
    onRequest(url);
    until(
      serverAnswers ? response.then((answer) => answer.clone().text()).catch(() => {}) : wait(30),
    );
  });
  after(IDBFactory.prototype, 'open', (request) => until(eventOf(request, 'success', 'error')));
  after(IDBDatabase.prototype, 'transaction', (transaction) =>
    until(eventOf(transaction, 'complete', 'abort')),
  );
  const { request } = LockManager.prototype;
  LockManager.prototype.request = function (name, options, callback) {
    let onGranted;
    until(new Promise((resolve) => (onGranted = resolve)));
    return request
      .call(this, name, options, (lock) => (onGranted(), callback(lock)))
      .finally(onGranted);
  };
  return async () => {
    for (let depth = 0; depth < 50; depth++) await null;
    while (work.count) await wait(2);
  };
}

/**
 * Gives what the sample did, as [second, what] pairs. `events` are dispatched at their seconds.
 * With `stall`, the page runs nothing `from` one second `to` just before another, and reads no answer
 * until then. With its `inRequest`, that begins when the sample has sent a request.
 * With `returnsTo`, the page has that address and keeps what the previous run stored.
 */
export async function run(file, { seconds, serverAnswers, start, events = {}, stall, returnsTo }) {
  if (returnsTo) history.replaceState(null, '', returnsTo);
  else
    await new Promise((onsuccess) =>
      Object.assign(indexedDB.deleteDatabase('wakeful-timers'), { onsuccess }),
    );
  const clock = FakeTimers.install({
    now: start,
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date', 'performance'],
  });
  const log = [];
  const note = (what) => log.push([Math.round((Date.now() - start) / 1000), what]);
  let onRequest;
  const idle = trackWork(serverAnswers, () => (note('request'), onRequest?.()));
  const { fetch: tracked } = window;
  // The server is told the fake time.
  window.fetch = (url, options) => tracked(url, { ...options, headers: { 'x-now': Date.now() } });
  Object.assign(console, {
    log: (value) => note(`log ${JSON.stringify(value)}`),
    warn: () => note('warning'),
  });
  Object.defineProperty(document, 'title', { set: (title) => note(`title ${title}`) });
  addEventListener('signed-out', () => note('signed out'));
  for (const name of ['error', 'unhandledrejection'])
    addEventListener(name, () => note('uncaught'));

  const module = await import(`/bundle?module=${file}`);
  if (module.keepAlive) {
    const socket = new WebSocket(
      `ws://${location.hostname}:${await (await fetch('/socket-port')).text()}`,
    );
    await new Promise((onopen) => Object.assign(socket, { onopen }));
    for (const name of ['send', 'close']) {
      const native = socket[name].bind(socket);
      socket[name] = (...args) => (note(name), native(...args));
    }
    module.keepAlive(socket);
  }
  const runStall = () => {
    clock.jump((stall.to - stall.from) * 1000 - 100);
    clock.tick(100);
    return stall.to;
  };
  for (let second = stall?.from === 0 ? runStall() : 0; second < seconds; second++) {
    await idle();
    if (events[second]) dispatchEvent(new Event(events[second]));
    clock.tick(0);
    await idle();
    const request = new Promise((resolve) => (onRequest = resolve));
    clock.tick(1000);
    if (second + 1 === stall?.from) {
      if (stall.inRequest) await request;
      second = runStall() - 1;
    }
    if (module.keepAlive && log.at(-1)?.[0] === second + 1) await settle(500);
  }
  await idle();
  clock.tick(0);
  await idle();
  return log;
}
