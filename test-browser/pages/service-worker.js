// Like an extension's background script, this has no `window` and no `Worker`.
self.importScripts('/dist/wakeful-timers.global.js');

const { nextTick, setImmediate, sleep, status } = self.WakefulTimers;
const warnings = [];
console.warn = (message) => warnings.push(message);

async function answer(client) {
  await Promise.all([sleep(20), new Promise(nextTick), new Promise(setImmediate)]);
  client.postMessage({ backend: status().backend, warnings });
}

self.addEventListener('message', (event) => event.waitUntil(answer(event.source)));
