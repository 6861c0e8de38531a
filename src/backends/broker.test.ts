import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createScheduler } from '../../worker/scheduler.js';
import { createVirtualClock } from '../testing.js';
import { createBroker } from './broker.js';

/** A broker and a scheduler on one virtual clock, joined by a channel that delays each message. */
function createThreads({ latencies = [0], origin = 0, step = 0 } = {}) {
  const clock = createVirtualClock();
  const coarse = (time) => (step ? Math.floor(time / step) * step : time);
  const now = () => coarse(clock.now());
  const backend = { isClockNoise: (difference) => difference <= 2.01 * step };
  const batches = [];
  let messages = 0;
  let generation = 0;

  const run = () => broker.countDue(1) && (clock.wait(run, 0), broker.runNext());
  const broker = createBroker({
    now,
    requestFlush: () => clock.wait(() => (broker.flush(), run()), 0),
    onFinish() {},
  });

  function channel(deliver) {
    const own = generation;
    const queue = [];
    return (message) => {
      queue.push(message);
      const latency = latencies[messages++ % latencies.length];
      clock.wait(() => own === generation && deliver(queue.shift()), latency);
    };
  }

  function replaceScheduler(offsetError = 0) {
    generation++;
    const toScheduler = channel(
      createScheduler({
        now: () => coarse(clock.now() - origin),
        wallNow: clock.wallNow,
        wait: (wake, delay) => clock.wait(wake, step ? Math.max(delay, 0.25) : delay),
        send: channel((report) => (broker.receive(report, now()), run())),
      }),
    );
    const send = (batch) => {
      batches.push(batch);
      toScheduler(batch);
    };
    broker.attach({ offset: origin + offsetError, send });
    clock.wait(run, 0);
  }

  let lastId = 0;
  function set(callback, delay, period = 0) {
    const timer = { id: ++lastId, period, callback, index: -1, backend };
    broker.arm(timer, now() + delay, now());
    return timer;
  }

  replaceScheduler();
  return { clock, now, broker, batches, set, replaceScheduler, countMessages: () => messages };
}

const delay = fc.nat(40);
const target = fc.nat(20);
const change = fc.oneof(
  fc.record({ kind: fc.constant('set'), delay, repeats: fc.boolean() }),
  fc.record({ kind: fc.constant('clear'), target }),
  fc.record({ kind: fc.constant('move'), target, delay }),
);
const step = fc.oneof(
  { weight: 6, arbitrary: change },
  { weight: 4, arbitrary: fc.record({ kind: fc.constant('advance'), delay }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('stall'), delay }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant('replace'), delay: fc.nat(200) }) },
);

/**
 * The reference model is a plain list. Whenever a callback runs, it must be the list's first, and
 * due. Once messages have had time to arrive, nothing in the list may be overdue.
 */
function checkAgainstModel(steps, inCallbacks, latencies, origin) {
  const { clock, broker, set, replaceScheduler } = createThreads({ latencies, origin });
  const timers = [];
  const model = new Map();
  const first = () => [...model].sort(([a, x], [b, y]) => x - y || a.id - b.id)[0];
  const isInstant = latencies.every((latency) => latency === 0);

  function fire(timer) {
    const [expected, deadline] = first() ?? [];
    expect(timer.id).toBe(expected?.id);
    expect(clock.now()).toBeGreaterThanOrEqual(deadline);
    model.delete(timer);
    if (timer.period) {
      let next = deadline;
      while (next <= clock.now()) next += timer.period;
      model.set(timer, next);
    }
    if (inCallbacks.length) apply(inCallbacks.shift());
  }

  function apply({ kind, delay, repeats, target }) {
    const timer = timers[target % timers.length];
    if (kind === 'set') {
      const added = set(() => fire(added), delay, repeats ? delay + 1 : 0);
      timers.push(added);
      model.set(added, clock.now() + delay);
    } else if (kind === 'clear' && timer) {
      broker.disarm(timer);
      model.delete(timer);
    } else if (kind === 'move' && timer && !timer.period) {
      broker.arm(timer, clock.now() + delay, clock.now());
      model.set(timer, clock.now() + delay);
    } else if (kind === 'advance') {
      clock.advance(delay);
      if (isInstant) expect(first()?.[1] ?? Infinity).toBeGreaterThan(clock.now());
    } else if (kind === 'stall') {
      clock.stall(delay);
    } else if (kind === 'replace') {
      replaceScheduler(delay);
    }
  }

  steps.forEach(apply);
  inCallbacks.length = 0;
  clock.advance(300);
  expect(first()?.[1] ?? Infinity).toBeGreaterThan(clock.now() - 10 * Math.max(...latencies));
  timers.forEach((timer, index) => timer.period && apply({ kind: 'clear', target: index }));
  clock.runAll();
  expect([model.size, broker.size()]).toEqual([0, 0]);
}

test.each([
  ['at once', fc.constant([0])],
  ['late', fc.array(fc.nat(6), { minLength: 1 })],
])('with messages arriving %s, timers fire as the reference model says', (_, latencies) => {
  const property = fc.property(
    fc.array(step, { size: 'medium' }),
    fc.array(change),
    latencies,
    fc.constantFrom(0, 7_200_000, -7_200_000),
    (steps, inCallbacks, ...rest) => checkAgainstModel(steps, [...inCallbacks], ...rest),
  );
  fc.assert(property, { seed: 2, numRuns: 300 });
});

test('the timers of one turn share a batch, and one cleared in that turn is not in it', () => {
  const { clock, broker, batches, set } = createThreads();
  const [a, b, c] = [10, 20, 30].map((delay) => set(() => {}, delay));
  broker.disarm(b);
  clock.advance(0);
  expect(batches.map((batch) => [...batch])).toEqual([[0, 0, 0, 0, a.id, 10, 0, c.id, 30, 0]]);
});

test('postponing sends nothing until the old deadline', () => {
  const { clock, broker, batches, set } = createThreads();
  const fired = [];
  const timer = set(() => fired.push(clock.now()), 100);
  for (let n = 0; n < 9; n++) {
    clock.advance(10);
    broker.arm(timer, clock.now() + 100, clock.now());
  }
  expect(batches).toHaveLength(1);
  clock.runAll();
  expect([batches.length, fired]).toEqual([2, [190]]);
});

test('an interval needs no batch for each tick', () => {
  const { clock, batches, set } = createThreads();
  let ticks = 0;
  set(() => ticks++, 10, 10);
  clock.advance(10_000);
  expect(ticks).toBe(1000);
  expect(batches.length).toBeLessThan(40);
});

test('an interval keeps its ticks though each report takes a whole period to arrive', () => {
  const { clock, set } = createThreads({ latencies: [10] });
  let ticks = 0;
  set(() => ticks++, 10, 10);
  clock.advance(1000);
  expect(ticks).toBeGreaterThan(95);
});

test('a report for a tick that was merged already costs no batch', () => {
  const { clock, batches, set } = createThreads({ latencies: [0, 0, 0, 12] });
  let ticks = 0;
  set(() => ticks++, 10, 10);
  clock.advance(10_000);
  expect(ticks).toBeGreaterThan(700);
  expect(batches.length).toBeLessThan(40);
});

test('a timeout that is released when a scheduler is attached does not wait for its reply', () => {
  const { clock, broker, set, replaceScheduler } = createThreads({ latencies: [50] });
  const fired = [];
  broker.attach();
  for (const delay of [7, 5, 500]) set(() => fired.push(`${delay}@${clock.now()}`), delay);
  clock.advance(20);
  replaceScheduler();
  broker.release(clock.now());
  clock.advance(0);
  expect(fired).toEqual(['5@20', '7@20']);
});

test('a link of a chain costs two messages, and a timeout that is due at once costs none', () => {
  for (const [delay, messages] of [
    [10, 200],
    [0, 0],
  ]) {
    const { clock, set, countMessages } = createThreads({ latencies: [1] });
    let links = 0;
    const link = () => ++links < 100 && set(link, delay);
    set(link, delay);
    clock.runAll();
    expect([links, countMessages()]).toEqual([100, messages]);
  }
});

test('a timeout that is due at once waits for an earlier one whose report is still under way', () => {
  const { clock, set } = createThreads({ latencies: [0, 50] });
  const fired = [];
  set(() => fired.push('earlier'), 10);
  clock.advance(11);
  set(() => fired.push('at once'), 0);
  clock.advance(48);
  expect(fired).toEqual([]);
  clock.advance(1);
  expect(fired).toEqual(['earlier', 'at once']);
});

/** A broker whose reports the test delivers by hand. `deliver` gives the timers that then ran. */
function createStalledPage() {
  const page = { time: 0, fired: [] };
  const broker = createBroker({ now: () => page.time, requestFlush() {}, onFinish() {} });
  broker.attach({ offset: 0, send() {} });
  let lastId = 0;
  return Object.assign(page, {
    broker,
    set(name, delay, period = 0) {
      const callback = () => page.fired.push(name);
      const timer = { id: ++lastId, period, callback, index: -1, backend: {} };
      broker.arm(timer, page.time + delay, page.time);
      return timer;
    },
    deliver(sentAt) {
      broker.flush();
      broker.receive([sentAt, sentAt, false], page.time);
      while (broker.firstDue()) broker.runNext();
      return page.fired.splice(0);
    },
  });
}

test('after a long task, a report releases only the timers that were due when it was sent', () => {
  const page = createStalledPage();
  page.set('tick', 10, 10);
  page.set('timeout', 900);
  page.set('slow tick', 1000, 1000);
  page.time = 1205;
  page.set('zero delay', 0);
  expect([10, 20, 900, 1000].map(page.deliver)).toEqual([
    ['tick'],
    [],
    ['timeout'],
    ['slow tick', 'zero delay'],
  ]);
});

test('after a long task, the report for its old deadline does not release a postponed timeout', () => {
  const page = createStalledPage();
  page.broker.arm(page.set('timeout', 100), 900, 0);
  page.time = 1200;
  expect([100, 110, 1200].map(page.deliver)).toEqual([[], [], ['timeout']]);
});

test.each([
  [1000 / 60, 10],
  [1, 1],
])(
  'on clocks that step by %d ms, a %d ms interval keeps its ticks, and a stall is one',
  (step, period) => {
    for (const origin of [0, 0.3 * step, 0.9 * step]) {
      const { clock, now, set } = createThreads({ step, origin, latencies: [0.1] });
      const ticks = [];
      set(() => ticks.push(now()), period, period);
      clock.advance(1000);
      expect(ticks.length * period).toBeGreaterThan(950);
      expect(ticks.filter((time, index) => time < (index + 1) * period - 1e-9)).toEqual([]);
      ticks.length = 0;
      clock.stall(500);
      clock.advance(0.2);
      expect(ticks).toHaveLength(1);
    }
  },
);
