// What a real click allows must be allowed in our timers too, wherever it is in native ones.
import { expect } from 'chai';
import * as timers from 'wakeful-timers';
import { install } from 'wakeful-timers/install';
import { median } from './busy-machine.js';
import { block, native, onWorker, until, wait, whileThrottled } from './page.js';

/** Half a second of silence, which browsers treat as sound. */
function createAudio() {
  const header = new DataView(new ArrayBuffer(44));
  [
    0x46464952, 4036, 0x45564157, 0x20746d66, 16, 0x10001, 8000, 8000, 0x80001, 0x61746164, 4000,
  ].forEach((word, index) => header.setUint32(4 * index, word, true));
  const blob = new Blob([header, new Uint8Array(4000).fill(128)], { type: 'audio/wav' });
  return new Audio(URL.createObjectURL(blob));
}

const isAllowed = (promise) =>
  promise.then(
    () => true,
    ({ name }) => name !== 'NotAllowedError',
  );

const ACTIONS = {
  copy: () => isAllowed(navigator.clipboard.writeText('text')),
  // A refusal is immediate. A machine with no sound card may never start to play.
  play: () => isAllowed(Promise.race([createAudio().play(), wait(100)])),
  async popup() {
    const popup = open('/blank');
    await wait(300);
    popup?.close();
    await until(() => !document.hidden);
    return !!popup;
  },
};

/** Gives what `handler` returns when it is called for a real click. */
async function onClick(handler) {
  document.documentElement.style.height = '100%';
  const outcomes = [];
  document.onclick = () => outcomes.push(handler());
  // A page that has not been painted yet can miss a click.
  await until(async () => (await fetch('/click'), await wait(50), outcomes.length));
  document.onclick = null;
  return outcomes[0];
}

/**
 * Whether the action is allowed in a callback that a click gives to `schedule`. A stall of the
 * machine can outlast the permission, so a callback that came very late is not counted.
 */
async function isAllowedAfterClick(schedule, action = ACTIONS.copy) {
  for (let attempt = 1; ; attempt++) {
    const [isInTime, outcome] = await onClick(
      () =>
        new Promise((resolve) => {
          const start = performance.now();
          schedule(() => resolve([performance.now() - start < 900, action()]));
        }),
    );
    if ((await outcome) || isInTime || attempt === 3) return outcome;
  }
}

const isWebKit = () => navigator.vendor.startsWith('Apple');

/** WebKit's test browser gives a popup a window of its own, which would not hide this page. */
async function openTabInFront() {
  if (!isWebKit()) return open('/blank');
  await fetch('/press?ctrl+t');
  return { close: () => fetch('/press?ctrl+w') };
}

/** Timers that were set before the click, and fall due all the time. */
function startOtherTimers(api) {
  api.setInterval(() => {}, 3);
  api.setInterval(() => block(1), 20);
  const link = () => api.setTimeout(link, 1);
  link();
}

const WAYS = {
  'a timeout': (api, done) => api.setTimeout(done, 100),
  'no delay': (api, done) => api.setTimeout(done),
  'a fraction': (api, done) => api.setTimeout(done, 20.5),
  'the first tick': (api, done) => {
    let ticks = 0;
    api.setInterval(() => ticks++ || done(), 100);
  },
  async 'a chain of promises'(api, done) {
    for (let n = 0; n < 15; n++) await new Promise((resolve) => api.setTimeout(resolve, n % 3));
    done();
  },
  'a native timeout first': (api, done) => native.setTimeout(() => api.setTimeout(done, 30), 30),
  'a long handler': (api, done) => (api.setTimeout(done, 10), block(150)),
  'a long task in between': (api, done) => {
    api.setTimeout(() => block(150), 10);
    api.setTimeout(done, 50);
  },
  'the last of many': (api, done) => {
    for (let n = 0; n < 500; n++) api.setTimeout(() => {}, n % 60);
    api.setTimeout(done, 60);
  },
  async 'the last of many that each follow an await'(api, done) {
    for (let n = 0; n < 500; n++) await api.setTimeout(() => {}, (n * 7) % 20);
    api.setTimeout(done, 20);
  },
};

async function checkWays(api) {
  startOtherTimers(api);
  const refused = [];
  for (const [name, way] of Object.entries(WAYS))
    if (!(await isAllowedAfterClick((done) => way(api, done)))) refused.push(name);
  expect(refused).to.eql([]);
}

export const scenarios = {
  'native timers pass the permission on in each of the ways that are tested': () =>
    checkWays(native),

  async 'imported timers pass it on in each way, with other timers pending'() {
    await checkWays(await onWorker());
  },

  async 'installed timers pass it on in each way, with other timers pending'() {
    install();
    await onWorker();
    await checkWays(window);
  },

  async 'they pass it on in a page that has wrapped postMessage'() {
    const { postMessage } = window;
    window.postMessage = (...args) => postMessage(...args);
    await checkWays(await onWorker());
  },

  async 'they pass it on in a page that has a global variable named event'() {
    window.event = new Event('build');
    await (await onWorker()).sleep(20);
    expect(await isAllowedAfterClick((done) => timers.setTimeout(done, 100))).to.equal(true);
  },

  async 'the first timer of a page, handles, promises and debounce pass it on'() {
    const rescheduled = (done) => timers.timeout(done, 60_000).reschedule(50);
    for (const schedule of [
      (done) => timers.setTimeout(done, 100),
      rescheduled,
      (done) => timers.interval(done, [50]),
      (done) => timers.sleep(50).then(done),
      (done) => timers.debounce(done, 50)(),
      (done) => timers.setTimeoutAt(done, Date.now() + 50),
    ]) {
      expect(await isAllowedAfterClick(schedule), String(schedule)).to.equal(true);
    }
  },

  async 'in WebKit, a timer that no click set is refused, so these tests can fail'() {
    await onWorker();
    let action;
    timers.setInterval(() => (action?.(), (action = undefined)), 50);
    const outcome = await isAllowedAfterClick((done) => (action = done));
    // The other engines allow it anywhere, for some seconds after a click.
    expect(outcome).to.equal(!isWebKit());
  },

  async 'after a click, timers keep their order, are never early, and outlive a native clear-all loop'() {
    await onWorker();
    const log = [];
    const early = [];
    await onClick(() => {
      for (let n = 0; n < 300; n++) {
        const deadline = performance.now() + 50;
        timers.setTimeout(
          () => (log.push(n), performance.now() < deadline - 1e-6 && early.push(n)),
          50,
        );
        if (n === 150) for (let id = native.setTimeout(() => {}); id > 0; id--) clearTimeout(id);
      }
    });
    await until(() => log.length >= 300);
    expect([log.slice(0, 300), early]).to.eql([[...Array(300).keys()], []]);
  },

  async 'a crowd of timeouts after a click costs a few messages each, and not one for each pair'() {
    const COUNT = 2000;
    let messages = 0;
    addEventListener('message', () => messages++, true);
    await onWorker();
    // The older timeouts have no permission, and fall due between the others.
    for (const olderCount of [COUNT, 0]) {
      let left = olderCount + COUNT;
      const start = performance.now() + 500;
      const set = (n) =>
        timers.setTimeout(() => left--, start + ((n * 7) % 20) - performance.now());
      for (let n = 0; n < olderCount; n++) set(n);
      await onClick(async () => {
        messages = 0;
        for (let n = 0; n < COUNT; n++) await set(n);
      });
      await until(() => left <= 0);
      expect(messages, `beside ${olderCount}`).to.be.within(isWebKit() ? 1 : 0, 10 * COUNT);
    }
  },

  async 'a chain of zero delays that a click starts is not clamped'() {
    await onWorker();
    const gaps = await onClick(async () => {
      const all = [];
      for (let n = 0; n < 200; n++) {
        const start = performance.now();
        await timers.sleep(0);
        all.push(performance.now() - start);
      }
      return all;
    });
    expect(median(gaps)).to.be.below(3);
  },

  async 'sound and popups are allowed as with native timers'() {
    await onWorker();
    for (const action of [ACTIONS.play, ACTIONS.popup]) {
      const outcomes = [];
      for (const api of [native, timers])
        outcomes.push(await isAllowedAfterClick((done) => api.setTimeout(done, 100), action));
      expect(outcomes, action.name).to.eql([true, true]);
    }
  },

  async 'a timeout that a click has set is on time if the tab is hidden meanwhile'() {
    await onWorker();
    const lateness = [];
    const front = await onClick(async () => {
      // WebKit throttles only deeply nested timers, and so would throttle any that ours set here.
      for (let n = 0; n < 12; n++) await wait(0);
      for (let delay = 500; delay < 950; delay += 50) {
        const deadline = performance.now() + delay;
        timers.setTimeout(() => lateness.push(performance.now() - deadline), delay);
      }
      return openTabInFront();
    });
    await whileThrottled(() => until(() => lateness.length === 9));
    await front.close();
    expect(median(lateness)).to.be.below(150);
  },
};
