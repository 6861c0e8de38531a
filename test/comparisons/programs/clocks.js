// The fake clocks, behind one interface. `underClock(date, test)` turns the clock on, calls `test`
// with the object that play.js describes, and turns the clock off.
import { importFromHosts } from '../../fixtures/hosts.js';

/** A clock whose time can be read from `Date`. */
function withDate(start, methods) {
  return { hasDate: true, date: () => Date.now(), time: () => Date.now() - start, ...methods };
}

/** A clock that is advanced a millisecond at a time, so that the test always knows the time. */
function inSteps(tick, methods) {
  let time = 0;
  function advance(ms) {
    tick(0);
    for (const end = time + ms; time < end; tick(1), tick(0)) time++;
  }
  return { ...methods, time: () => time, advance };
}

async function loadJasmine() {
  const { default: core } = await importFromHosts('jasmine-core');
  return core.noGlobals().jasmine.clock();
}

async function nodeTest(apis) {
  const { timers } = (await import('node:test')).mock;
  return (now, test) => {
    timers.enable({ apis, now });
    // Node 20 moves the time to the end of a tick before it runs any callback.
    const clock = apis.includes('Date')
      ? withDate(now, { setDate: timers.setTime.bind(timers) })
      : {};
    test(inSteps((ms) => timers.tick(ms), clock));
    timers.reset();
  };
}

function virtual(library, hasDate) {
  return (start, test) => {
    const clock = library.createVirtualClock({ date: start });
    clock.install();
    test({ ...clock, hasDate, date: clock.wallNow, time: clock.now });
    clock.uninstall();
  };
}

export const CLOCKS = {
  virtual: (library) => virtual(library, true),
  'virtual without Date': (library) => virtual(library, false),

  async Sinon() {
    const { default: sinon } = await importFromHosts('sinon');
    return (now, test) => {
      const clock = sinon.useFakeTimers({ now });
      test(withDate(now, { advance: clock.tick, setDate: clock.setSystemTime }));
      clock.restore();
    };
  },

  /** One clock for all tests, as with `vi.clearAllTimers()` or `jest.clearAllTimers()`. */
  async 'Sinon with reset()'() {
    const { default: sinon } = await importFromHosts('sinon');
    let clock;
    const underClock = (now, test) => {
      clock ??= sinon.useFakeTimers();
      clock.setSystemTime(now);
      test(withDate(now, { advance: clock.tick, setDate: clock.setSystemTime }));
      clock.reset();
    };
    return Object.assign(underClock, { end: () => clock?.restore() });
  },

  async Jasmine() {
    const clock = await loadJasmine();
    return (start, test) =>
      clock.withMock(() => {
        const setDate = (date) => clock.mockDate(new Date(date));
        setDate(start);
        // A timer of 0 ms that is set at the very end of a tick waits for the next call.
        test(withDate(start, { advance: (ms) => (clock.tick(ms), clock.tick(0)), setDate }));
      });
  },

  'node:test': () => nodeTest(['setTimeout', 'setInterval', 'Date']),

  async fakeAsync() {
    await importFromHosts('zone.js/node');
    await importFromHosts('zone.js/testing');
    await importFromHosts('@angular/compiler');
    const { fakeAsync, tick } = await importFromHosts('@angular/core/testing');
    const { Zone } = globalThis;
    const zone = Zone.root.fork(new Zone.ProxyZoneSpec());
    return (start, test) => {
      function body() {
        const spec = Zone.current.get('FakeAsyncTestZoneSpec');
        const setDate = (date) => spec.setFakeBaseSystemTime(date - spec.getCurrentTickTime());
        setDate(start);
        test(withDate(start, { advance: (ms) => tick(ms), setDate }));
        // Angular would otherwise run the timers that are left, or fail the test.
        spec.removeAllTimers();
      }
      zone.run(fakeAsync(body));
    };
  },

  async 'Jasmine without mockDate'() {
    const clock = await loadJasmine();
    return (_, test) => clock.withMock(() => test(inSteps(clock.tick)));
  },

  'node:test without Date': () => nodeTest(['setTimeout', 'setInterval']),

  /** Like Jest's legacy timers, this looks just like a spy on real timers. */
  async 'a mock function'() {
    const { default: FakeTimers } = await importFromHosts('@sinonjs/fake-timers');
    const names = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'];
    const real = Object.fromEntries(names.map((name) => [name, globalThis[name]]));
    return (_, test) => {
      const clock = FakeTimers.createClock();
      for (const name of names) {
        globalThis[name] = Object.assign((...args) => clock[name](...args), { mock: {} });
      }
      test(inSteps(clock.tick));
      Object.assign(globalThis, real);
    };
  },
};
