// The global object is not always a plain window.
import { expect } from 'chai';
import { settle } from './busy-machine.js';
import { loadScript, until, workerWith } from './page.js';

const loadSource = async () => (await fetch('/dist/wakeful-timers.global.js')).text();

/**
 * Uses each kind of timer and task, and gives the median time of a step. It is turned into text, so
 * it can use nothing from this module.
 */
async function useEverything(api) {
  const posts = [
    api.setImmediate,
    api.nextTick,
    api.createTaskQueue({ provider: 'messageChannel' }).enqueue,
    (done) => api.setTimeout(done),
    (done) => api.setTimeout(done, 1),
  ];
  while (api.status().backend !== 'worker') await api.sleep(10);
  const slowest = [];
  for (const post of posts) {
    const steps = [];
    for (let n = 0; n < 5; n++) {
      const start = performance.now();
      await Promise.all([new Promise(post), new Promise(post)]);
      steps.push(performance.now() - start);
    }
    slowest.push(steps.sort((a, b) => a - b)[2]);
  }
  return Math.max(...slowest);
}

/** Runs `use`, and checks that its messages neither reached a listener of the page nor got lost. */
async function expectQuiet(use) {
  const heard = [];
  addEventListener('message', ({ data }) => heard.push(data));
  // A native timer stands in for a lost message after 40 ms.
  expect(await use()).to.be.below(35);
  await settle(50);
  expect(heard).to.eql([]);
}

const withUserAgent = (value) => async () => {
  Object.defineProperty(navigator, 'userAgent', { value });
  await loadScript('/dist/wakeful-timers.global.js');
  await expectQuiet(() => useEverything(globalThis.WakefulTimers));
};

/** Starts a worker that runs `shim`, the package and then `main`. Gives all that the worker posts. */
async function postsOfWorker(shim, main) {
  const code = `${shim};queueMicrotask(async () => postMessage({ result: await (${main}) }))`;
  const worker = workerWith(code, '/dist/wakeful-timers.global.js');
  const posts = [];
  worker.onmessage = ({ data }) => posts.push(data);
  worker.onerror = ({ message }) => posts.push({ result: message });
  await until(() => posts.some((post) => post.result !== undefined));
  worker.terminate();
  return posts;
}

const SHIMS = {
  'the global itself': 'self.window = self',
  'the global, with a document': 'self.window = self; self.document = { defaultView: self }',
  'an object with bound functions': `self.window = { isSecureContext };
    for (const name of ['postMessage', 'addEventListener', 'setTimeout', 'clearTimeout'])
      window[name] = self[name].bind(self)`,
};

/** Gives how often a timer fired after `window.clearTimeout` was given its id. */
async function clearThroughWindow(api) {
  let fired = 0;
  for (const prepare of [() => {}, api.install]) {
    prepare();
    window.clearTimeout(setTimeout(() => fired++, 10));
    clearTimeout(window.setTimeout(() => fired++, 10));
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return fired;
}

/** Mounts a qiankun sub-app that runs `code`. It can reach the host app through `document.shared`. */
async function mountSubApp(code) {
  const { loadMicroApp } = await import('qiankun');
  const lifecycle = `window.app = { bootstrap: async () => {}, mount: async () => {},
    unmount: async () => clearInterval(document.shared.id) }`;
  const script = URL.createObjectURL(new Blob([`${code};${lifecycle}`]));
  const app = loadMicroApp({
    name: 'app',
    entry: { html: '<head></head><div></div>', scripts: [script] },
    container: document.body.appendChild(document.createElement('div')),
  });
  await app.mountPromise;
  return app;
}

export const scenarios = {
  "under Safari's user agent, the page hears no message": withUserAgent(
    'Mozilla/5.0 (iPhone) AppleWebKit/605.1.15 Version/18.0 Mobile/15E148 Safari/604.1',
  ),
  "under Chrome's user agent, the page hears no message": withUserAgent(
    'Mozilla/5.0 (X11) AppleWebKit/537.36 Chrome/140.0.0.0 Safari/537.36',
  ),

  async 'a page that has replaced postMessage gets no call of it'() {
    const calls = [];
    window.postMessage = (data) => calls.push(data);
    await loadScript('/dist/wakeful-timers.global.js');
    await expectQuiet(() => useEverything(globalThis.WakefulTimers));
    expect(calls).to.eql([]);
  },

  ...Object.fromEntries(
    Object.entries(SHIMS).map(([name, shim]) => [
      `in a worker whose window is ${name}, the owner hears no message, and timers clear`,
      async () => {
        const main = `(${useEverything})(WakefulTimers).then(async (step) =>
          [step < 35, await (${clearThroughWindow})(WakefulTimers)])`;
        expect(await postsOfWorker(shim, main)).to.eql([{ result: [true, 0] }]);
      },
    ]),
  ),

  async "under a proxy that does not bind the window's methods, timers work, and the page hears nothing"() {
    const proxy = new Proxy(window, { get: (target, key) => target[key] });
    const load = new Function(
      'window',
      'self',
      'globalThis',
      `${await loadSource()}\n;return WakefulTimers`,
    );
    const api = load(proxy, proxy, proxy);
    await expectQuiet(() => useEverything(api));
    api.configure({ backend: 'native' });
    await api.sleep(1);
  },

  async 'in a qiankun sub-app, nothing stalls, and the host app hears no message'() {
    document.shared = {};
    await mountSubApp(`${await loadSource()}
      ;document.shared.api = WakefulTimers`);
    const { api } = document.shared;
    await expectQuiet(async () => {
      await new Promise(api.createTaskQueue({ provider: 'postMessage' }).enqueue);
      return useEverything(api);
    });
  },

  async "with install() in qiankun's host app, a sub-app's timers are ours, and it can clear them"() {
    await loadScript('/dist/wakeful-timers.global.js');
    const { install, status } = globalThis.WakefulTimers;
    install();
    const shared = (document.shared = { ticks: 0 });
    const app =
      await mountSubApp(`document.shared.id = setInterval(() => document.shared.ticks++, 10);
      document.shared.start = () => setInterval(() => document.shared.ticks++, 10);
      document.shared.stop = (id) => window.clearInterval(id)`);
    shared.stop(shared.start());
    // qiankun clears the intervals that are left when it unmounts the sub-app.
    shared.start();
    await until(() => shared.ticks > 5 && status().backend === 'worker');
    await app.unmount();
    shared.ticks = 0;
    await settle(200);
    expect(shared.ticks).to.equal(0);
  },
};

export const hasContentScript = () => 'started' in document.documentElement.dataset;

/** Starts the work of content-script.ts, and gives its outcome with the messages that the page heard. */
export async function runContentScript() {
  const { dataset } = document.documentElement;
  const heard = [];
  addEventListener('message', ({ data }) => heard.push(data));
  dispatchEvent(new Event('start'));
  await until(() => dataset.outcome);
  return [JSON.parse(dataset.outcome), heard];
}
