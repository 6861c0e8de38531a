import { expect } from 'chai';
import { createTimers, nextTick, setImmediate } from 'wakeful-timers';
import { spyOnWarnings, spyOnWorkers, until, wait } from './page.js';

/** Sets timers on a new service, and tells how that went once it has settled on a backend. */
export async function tryWorker(options, trustedAs) {
  const warnings = spyOnWarnings();
  if (trustedAs) {
    const url = globalThis.trustedTypes
      .createPolicy('test', { createScriptURL: (text) => text })
      .createScriptURL('/dist/worker.js');
    options = trustedAs === 'url' ? { workerUrl: url } : { createWorker: () => new Worker(url) };
  }
  const timers = createTimers(options);
  const start = performance.now();
  const counts = [0, 0, 0];
  let slowest = 0;
  [0, 30, 300].forEach((delay, index) =>
    timers.setTimeout(() => {
      counts[index]++;
      slowest = Math.max(slowest, performance.now() - start - delay);
    }, delay),
  );
  await until(() => timers.status().backend !== 'starting');
  await timers.sleep(400);
  expect(counts).to.eql([1, 1, 1]);
  expect(slowest, 'lateness during the handshake').to.be.below(2000);
  return { ...timers.status(), warnings };
}

export async function useNoTimer() {
  const workers = spyOnWorkers();
  let violations = 0;
  addEventListener('securitypolicyviolation', () => violations++);
  const script = document.head.appendChild(
    Object.assign(document.createElement('script'), { src: '/dist/wakeful-timers.global.js' }),
  );
  await new Promise((resolve) => (script.onload = resolve));
  createTimers().status();
  await Promise.all([new Promise(nextTick), new Promise(setImmediate), wait(300)]);
  return { workers: workers.length, violations };
}
