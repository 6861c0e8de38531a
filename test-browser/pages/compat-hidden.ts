import { expect } from 'chai';
import { setDynterval } from 'wakeful-timers/compat/dynamic-interval';
import dynamicTimer from 'wakeful-timers/compat/dynamic-timer';
import guardTimeout from 'wakeful-timers/compat/guard-timeout';
import { setDynamicInterval } from 'wakeful-timers/compat/jasonpollman-dynamic-interval';
import RealScheduler from 'wakeful-timers/compat/real-scheduler';
import retimer from 'wakeful-timers/compat/retimer';
import safeTimers from 'wakeful-timers/compat/safe-timers';
import safetimeout from 'wakeful-timers/compat/safetimeout';
import { setWorkerTimeout } from 'wakeful-timers/compat/set-worker-timer';
import Stackily from 'wakeful-timers/compat/stackily';
import { setStatefulDynterval } from 'wakeful-timers/compat/stateful-dynamic-interval';
import { createTicker } from 'wakeful-timers/compat/ticker';
import once from 'wakeful-timers/compat/timers-ext/once';
import sleep from 'wakeful-timers/compat/timers-ext/promise/sleep';
import { setVariableInterval } from 'wakeful-timers/compat/variable-interval';
import * as workerTimers from 'wakeful-timers/compat/worker-timers';
import { gapsOf, median } from './busy-machine.js';
import { spyOnWorkers, whileThrottled } from './page.js';

const WAITS = {
  setDynterval: (done) => setDynterval(() => (done(), { wait: 60_000 }), 10),
  dynamicTimer: (done) => dynamicTimer({ delay: 10, autostart: true }).on('tick', done),
  guardTimeout: (done) => guardTimeout(done, 10),
  setDynamicInterval: (done) => setDynamicInterval(done, [10]),
  RealScheduler: (done) => new RealScheduler((scheduler) => done(scheduler.stop()), 10),
  retimer: (done) => retimer(done, 10),
  safeTimers: (done) => safeTimers.setTimeout(done, 10),
  safetimeout: (done) => safetimeout.setTimeout(done, 10),
  setWorkerTimeout: (done) => setWorkerTimeout(done, 10),
  Stackily: (done) => new Stackily().delay(10).then(done).done(),
  setStatefulDynterval: (done) => setStatefulDynterval(() => (done(), { wait: 60_000 }), 10),
  createTicker: (done, ticks = 0) => createTicker(10, true).subscribe(() => ticks++ && done()),
  once: (done) => once(done, 10)(),
  sleep: (done) => sleep(10).then(done),
  setVariableInterval: (done) => setVariableInterval(done, (n) => (n > 1 ? -1 : 10)),
  workerTimers: (done) => workerTimers.setTimeout(done, 10),
};

export const scenarios = {
  'every timer entry keeps time through the one shared worker': () =>
    whileThrottled(async () => {
      const workers = spyOnWorkers();
      for (const [name, start] of Object.entries(WAITS)) {
        const times = [performance.now()];
        for (let n = 0; n < 25; n++) {
          await new Promise((resolve) => start(() => resolve()));
          times.push(performance.now());
        }
        // A throttled timer would take a second each time, though in WebKit only after the tenth.
        expect(median(gapsOf(times)), name).to.be.below(300);
      }
      expect(workers).to.have.length(1);
    }),
};
