// Usage: node fake-clocks.js <name>
import compare from './fake-clock.cjs';

const CLOCKS = {
  async sinon() {
    const { default: sinon } = await import('sinon');
    await compare((action) => {
      const clock = sinon.useFakeTimers();
      action(clock.tick);
      clock.restore();
    });
  },

  async jasmine() {
    const { default: core } = await import('jasmine-core');
    const { jasmine } = core.noGlobals();
    await compare((action) => jasmine.clock().withMock(() => action(jasmine.clock().tick)));
  },

  async 'node:test'() {
    const { mock } = await import('node:test');
    await compare((action) => {
      mock.timers.enable({ apis: ['setTimeout', 'setInterval'] });
      action((ms) => mock.timers.tick(ms));
      mock.timers.reset();
    });
  },

  async fakeAsync() {
    await import('zone.js/node');
    await import('zone.js/testing');
    await import('@angular/compiler');
    const { discardPeriodicTasks, fakeAsync, tick } = await import('@angular/core/testing');
    const { Zone } = globalThis;
    const testZone = Zone.root.fork(new Zone.ProxyZoneSpec());
    // It fails a test that leaves a timer behind, unless that is an interval and is discarded.
    await compare((action) =>
      testZone.run(
        fakeAsync(() => {
          action(tick);
          discardPeriodicTasks();
        }),
      ),
    );
  },
};

await CLOCKS[process.argv[2]]();
console.log('same');
