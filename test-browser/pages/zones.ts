import { expect } from 'chai';
import * as timers from 'wakeful-timers';
import { settle } from './busy-machine.js';
import { block, onWorker, until } from './page.js';

/** Loads Zone.js, and gives a zone that counts its tasks, as Angular's does. */
async function createAppZone() {
  await import('zone.js');
  const app = { tasks: 0, isBusy: false };
  app.zone = globalThis.Zone.root.fork({
    name: 'app',
    onInvokeTask: (delegate, _, ...rest) => (app.tasks++, delegate.invokeTask(...rest)),
    onHasTask: (delegate, _, target, state) => (
      (app.isBusy = state.macroTask),
      delegate.hasTask(target, state)
    ),
  });
  return app;
}

export const scenarios = {
  async 'under Zone.js, microtasks drain between callbacks as between native timers'() {
    await createAppZone();
    await onWorker();
    for (const set of [
      setTimeout,
      timers.setTimeout,
      (callback) => timers.setImmediate(callback),
    ]) {
      const log = [];
      for (let n = 0; n < 40; n++)
        set(async () => (log.push(n), await null, await null, log.push(n)), 20);
      block(40);
      await until(() => log.length === 80);
      expect(log).to.eql(log.map((_, index) => index >> 1));
    }
  },

  async 'the zone that calls first pays for no later work, and is stable beside a poller'() {
    const app = await createAppZone();
    const zones = [];
    const record = () => zones.push(globalThis.Zone.current.name);
    let queues;
    const useAll = () => {
      queues ??= ['messageChannel', 'postMessage'].map(
        (provider) => timers.createTaskQueue({ provider }).enqueue,
      );
      for (let n = 0; n < 20; n++) {
        for (const post of [timers.setImmediate, timers.nextTick, timers.setTimeout, ...queues])
          post(record);
      }
    };
    app.zone.run(useAll);
    await onWorker();
    await until(() => zones.length === 100);
    expect(
      zones.filter((name) => name === 'app'),
      'its own immediates',
    ).to.have.length(20);

    timers.setInterval(() => {}, 20);
    app.zone.run(() => timers.setTimeout(() => {}, 10));
    await settle(200);
    app.tasks = zones.length = 0;
    useAll();
    await timers.sleep(1500);
    expect([app.tasks, app.isBusy, new Set(zones)]).to.eql([0, false, new Set(['<root>'])]);
  },
};
