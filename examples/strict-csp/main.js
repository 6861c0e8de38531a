const { configure, interval, status } = globalThis.WakefulTimers;

const WORKER_PATH = 'node_modules/wakeful-timers/dist/worker.js';

// This policy can make one URL only. A browser without Trusted Types takes the string.
const policy = globalThis.trustedTypes?.createPolicy('timers', {
  createScriptURL: () => WORKER_PATH,
});
configure({ workerUrl: policy?.createScriptURL('') ?? WORKER_PATH });

interval(({ count }) => {
  document.querySelector('output').textContent = `${count} ticks on ${status().backend}`;
}, 100);

// When this folder is served on its own, there is no demo to go back to.
if (location.pathname === '/') document.querySelector('#back').remove();
