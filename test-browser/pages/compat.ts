import { expect } from 'chai';
import * as setWorkerTimer from 'wakeful-timers/compat/set-worker-timer';
import * as workerTimers from 'wakeful-timers/compat/worker-timers';
import nextTick from 'wakeful-timers/compat/bem-next-tick';
import { onWorker, until, wait } from './page.js';

async function workerTimersLog({ setTimeout, setInterval, clearTimeout, clearInterval }) {
  const log = [];
  clearTimeout(setTimeout(() => log.push('cleared'), 1));
  clearTimeout(12345);
  const argument = {};
  log.push(argument === (await new Promise((resolve) => setTimeout(resolve, 20, argument))));
  const id = setInterval(() => log.push('tick') === 4 && clearInterval(id), 5);
  await until(() => log.length >= 4);
  await new Promise((resolve) => setTimeout(resolve, -1));
  await wait(50);
  return [...log, Number.isInteger(id) && id > 0];
}

async function setWorkerTimerLog({ setWorkerTimeout, setWorkerInterval, clearWorkerTimer }) {
  const log = (globalThis.log = []);
  clearWorkerTimer(setWorkerTimeout(() => log.push('cleared'), 1));
  clearWorkerTimer('unknown');
  setWorkerTimeout('(value) => log.push(value)', NaN, 'string');
  await until(() => log.length);
  const id = setWorkerInterval((value) => log.push(value) === 3 && clearWorkerTimer(id), 5, 'tick');
  await until(() => log.length === 3);
  await wait(50);
  return [...log, id > 0 && id < 1];
}

async function setImmediateLog(load) {
  await load();
  const log = (globalThis.log = []);
  log.push(
    setImmediate(
      (...args) => (
        log.push(args),
        clearImmediate(2),
        Promise.resolve().then(() => log.push('microtask'))
      ),
      1,
      2,
    ),
  );
  setImmediate(() => log.push('cleared'));
  setImmediate('log.push("string")');
  log.push(clearImmediate());
  await new Promise(setImmediate);
  for (const owner of [globalThis, Object.getPrototypeOf(globalThis)]) delete owner.setImmediate;
  return log;
}

export const scenarios = {
  async 'worker-timers gives the same log as the original'() {
    const expected = [true, 'tick', 'tick', 'tick', true];
    expect([
      await workerTimersLog(workerTimers),
      await workerTimersLog(await import('worker-timers')),
    ]).to.eql([expected, expected]);
  },

  // Not compared with the original, which in WebKit is early by the page's clock now and then.
  async 'the worker-timers entry is never early'() {
    await onWorker();
    for (let n = 0; n < 50; n++) {
      const deadline = performance.now() + 5;
      await new Promise((resolve) => workerTimers.setTimeout(resolve, 5));
      expect(performance.now()).to.be.at.least(deadline);
    }
  },

  async 'set-worker-timer gives the same log as the original'() {
    const expected = ['string', 'tick', 'tick', true];
    expect([
      await setWorkerTimerLog(setWorkerTimer),
      await setWorkerTimerLog((await import('set-worker-timer')).default),
    ]).to.eql([expected, expected]);
  },

  async 'setimmediate gives the same log as the original'() {
    const expected = [1, undefined, [1, 2], 'microtask', 'string'];
    expect(await setImmediateLog(() => import('wakeful-timers/compat/setimmediate'))).to.eql(
      expected,
    );
    expect(await setImmediateLog(() => import('setimmediate'))).to.eql(expected);
  },

  async "BEM's next-tick runs a batch in a task, after promise callbacks"() {
    const log = [];
    nextTick(() => log.push('tick'));
    await null;
    await null;
    log.push('promise');
    await new Promise(nextTick);
    expect(log).to.eql(['promise', 'tick']);
  },
};
