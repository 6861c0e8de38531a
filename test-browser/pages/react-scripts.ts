// Plays seeded scripts of renders, option changes, controls and time on each hook, and compares
// every commit with a plain handle that gets the same calls.
import { expect } from 'chai';
import * as React from 'react';
import { createRoot } from 'react-dom/client';
import { countdown, interval, serverClock, timeout } from 'wakeful-timers';
import { traceTimers } from 'wakeful-timers/debug';
import { useCountdown, useIdleTimeout, useInterval, useTimeout } from 'wakeful-timers/react';
import { idleTimeout } from 'wakeful-timers/shared';
import { seededRandom } from '../../test/fixtures/random.js';
import { withReact } from './react-root.js';

const { act, Activity, createElement, Fragment, StrictMode, useInsertionEffect, useState } = React;
const SEEDS = globalThis.HOOK_SEEDS;
const STEPS = 30;

async function microtasks() {
  for (let depth = 0; depth < 50; depth++) await null;
}

/**
 * `createSubject` returns the hook, the props that a script may give it, and its reference. A step
 * is one event handler, which may set props and call controls, or it hides, shows or waits.
 */
async function play(clock, seed, createSubject) {
  const random = seededRandom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const subject = await createSubject(clock, pick);
  const script = [];
  const faults = [];
  let props = subject.change({}, true);
  let [result, setProps] = [];
  let isVisible = true;

  function compare(when, value) {
    const fault = subject.compare?.(value, isVisible);
    if (fault) faults.push(`${when} at step ${script.length}: ${fault}`);
  }
  function Component() {
    const [current, set] = useState(props);
    const value = subject.useHook(current);
    useInsertionEffect(() => {
      [result, setProps] = [value, set];
      // Outside events, React 18 commits a control's effect before the props that came with it.
      const isEarly = !Activity && JSON.stringify(current) !== JSON.stringify(props);
      if (!isEarly) compare('a commit', value);
    });
    return null;
  }

  // With the same element each time, React shows the component again without rendering it.
  const element = random() < 0.5 && createElement(Component);
  const Mode = random() < 0.7 ? StrictMode : Fragment;
  const root = createRoot(document.createElement('div'));
  function render() {
    const child = element || createElement(Component);
    const mode = isVisible ? 'visible' : 'hidden';
    root.render(
      createElement(Mode, {}, Activity ? createElement(Activity, { mode }, child) : child),
    );
  }

  const steps = {
    render,
    time: () => clock.advance(pick([100, 400, 1000, 2500])),
    toggle() {
      isVisible = !isVisible;
      subject.setVisible(isVisible);
      render();
    },
    handler() {
      const changes = random() < 0.6 ? subject.change(props) : {};
      const calls = Array.from({ length: pick([0, 1, 1, 2]) }, () => pick(subject.controls));
      // On another clock, the result of a control would depend on which of the two came first.
      const names = 'clock' in changes ? [] : calls.filter(Boolean);
      script.push(JSON.stringify([changes, names]));
      props = { ...props, ...changes };
      subject.follow(props, names);
      if (Object.keys(changes).length) setProps(props);
      for (const name of names) result[name]();
    },
  };
  const names = ['render', 'time', 'time', 'handler', 'handler', ...(Activity ? ['toggle'] : [])];

  const trace = traceTimers();
  subject.follow(props, []);
  script.push(JSON.stringify(props));
  for (let count = 0; count <= STEPS && !faults.length; count++) {
    const name = count ? pick(names) : 'render';
    if (name !== 'handler') script.push(name);
    await act(async () => (steps[name](), microtasks()));
    await act(async () => (clock.advance(0), microtasks()));
    if (!isVisible) continue;
    compare('the result', result);
    const [actual, expected] = subject.logs.map(String);
    if (actual !== expected) faults.push(`the callbacks got ${actual} instead of ${expected}`);
  }
  await act(async () => root.unmount());
  subject.dispose();
  await microtasks();
  trace.stop();
  if (trace.pending().length) faults.push('a timer is left after unmounting');
  expect(faults, `seed ${seed}: ${script.join('; ')}`).to.eql([]);
  return subject.logs[1].length;
}

const scripts = (createSubject) =>
  withReact(async ({ clock }) => {
    let callbacks = 0;
    for (let seed = 0; seed < SEEDS; seed++) callbacks += await play(clock, seed, createSubject);
    expect(callbacks, 'calls of the callbacks').to.be.above(SEEDS / 2);
  });

const differ = (actual, expected) =>
  JSON.stringify(actual) !== JSON.stringify(expected) &&
  `${JSON.stringify(actual)} instead of ${JSON.stringify(expected)}`;

/** The first time, this gives every prop a value. Later it changes one. */
const changing = (pick, choices) => (props, isFirst) =>
  Object.fromEntries(
    (isFirst ? Object.keys(choices) : [pick(Object.keys(choices))]).map((name) => [
      name,
      choices[name](props),
    ]),
  );

async function createCountdown(clock, pick) {
  const AHEAD = 2000;
  const server = serverClock(() => clock.wallNow() + AHEAD);
  await server.ready;
  const CLOCKS = { local: {}, offset: { clockOffset: AHEAD }, server: { serverClock: server } };
  const aheadOf = (props) => (props.clock === 'local' ? 0 : AHEAD);
  const signals = Array.from({ length: 2 }, () => new AbortController().signal);
  const logs = [[], []];
  let [props, handle, isVisible, isStarted] = [{}, undefined, true, false];

  // A countdown that is new while its component is hidden waits until it is shown or used.
  function begin() {
    if (isStarted || !handle) return;
    isStarted = true;
    if (props.autostart) handle.start();
  }
  // The reference stays on the local clock and is rounded here, so no option ever replaces it.
  function replace({ end }) {
    handle?.clear();
    const local = typeof end === 'number' ? end - aheadOf(props) : end;
    const onTick = ({ remaining }) => remaining || logs[1].push('finished');
    handle = end === null ? undefined : countdown(onTick, local, { autostart: false });
    isStarted = false;
  }

  return {
    logs,
    controls: ['start', 'stop', 'pause', 'resume', 'restart'],
    useHook: ({ end, step, autostart, clock, signal, hasOnError }) =>
      useCountdown(end, {
        ...CLOCKS[clock],
        step,
        autostart,
        signal: signals[signal],
        onFinish: () => logs[0].push('finished'),
        onError: hasOnError ? () => {} : undefined,
      }),
    change: changing(pick, {
      end: () =>
        pick([
          null,
          clock.wallNow() + pick([-500, 2700, 7000]),
          ...[-1000, 0, 1500, 3000, 6000].map((duration) => ({ duration })),
          clock.wallNow() + 4000,
        ]),
      step: () => pick([undefined, 250, 2000]),
      autostart: () => pick([true, true, false]),
      // A plain handle has no call that moves its date and leaves a pause as it is.
      clock: (now) =>
        typeof now.end === 'number' && (!isStarted || handle.state === 'paused')
          ? now.clock
          : pick(Object.keys(CLOCKS)),
      signal: () => pick([0, 1, undefined]),
      hasOnError: () => pick([true, false]),
    }),
    follow(next, calls) {
      const previous = props;
      const isNew = JSON.stringify(next.end) !== JSON.stringify(previous.end);
      if (calls.length && !isStarted) {
        begin();
        clock.advance(0);
      }
      props = next;
      if (isNew) replace(next);
      if (isVisible || calls.length) begin();
      const shift = aheadOf(previous) - aheadOf(next);
      for (const name of calls) handle?.[name]();
      if (isNew || !handle) return;
      if (shift && typeof next.end === 'number') handle.setDate(handle.date + shift);
      const isLetGo = isStarted && next.autostart && !previous.autostart;
      if (isLetGo && handle.state === 'idle') handle.start();
    },
    setVisible(value) {
      isVisible = value;
      if (isVisible) begin();
    },
    compare({ state, remaining }) {
      if (!handle) return differ({ state, remaining }, { state: 'idle' });
      if (!isStarted) return false;
      const { step = 1000 } = props;
      const left = Math.ceil(handle.remaining / step) * step;
      // The hook shows at once that a countdown is over. A plain handle needs a task for that.
      const settle = (name, time) => (name === 'running' && !time ? 'finished' : name);
      // The snapshot of an idle countdown is from when it became idle, although its date comes closer.
      const mayLag = handle.state === 'idle' && typeof props.end === 'number' && remaining >= left;
      return differ(
        [settle(state, remaining), remaining],
        [settle(handle.state, left), mayLag ? remaining : left],
      );
    },
    dispose: () => (handle?.clear(), server.clear()),
  };
}

/** For a hook that starts again when it is shown, or when `restartsOn` gives another value. */
function createRestarting({ useHook, choices, restartsOn, create, adjust }) {
  return (clock, pick) => {
    const logs = [[], []];
    const note = (index, { label }, tick) => logs[index].push([clock.now(), label, tick?.count]);
    let [props, handle, isVisible] = [{}, undefined, true];
    function restart() {
      handle?.clear();
      const isOn = isVisible && props.delay !== null;
      handle = isOn ? create((tick) => note(1, props, tick), props) : undefined;
    }
    return {
      logs,
      controls: [],
      useHook: (given) => useHook((tick) => note(0, given, tick), given),
      change: changing(pick, {
        delay: () => pick([null, 300, 700, 2000]),
        label: () => pick(['a', 'b', 'c']),
        ...choices?.(pick),
      }),
      follow(next) {
        const previous = props;
        props = next;
        if (restartsOn(next) !== restartsOn(previous)) restart();
        else if (handle && next.delay !== previous.delay) adjust(handle, next);
      },
      setVisible: (value) => ((isVisible = value), restart()),
      dispose: () => handle?.clear(),
    };
  };
}

const createTimeout = createRestarting({
  useHook: (callback, { delay }) => useTimeout(callback, delay),
  create: (callback, { delay }) => timeout(callback, delay),
  restartsOn: ({ delay }) => delay,
});

const createInterval = createRestarting({
  useHook: (callback, { delay, mode, immediate, hasOnError }) =>
    useInterval(callback, delay, { mode, immediate, ...(hasOnError && { onError() {} }) }),
  choices: (pick) => ({
    mode: () => pick(['rate', 'delay']),
    immediate: () => pick([true, false]),
    hasOnError: () => pick([true, false]),
  }),
  create: (callback, { delay, mode, immediate }) => interval(callback, delay, { mode, immediate }),
  adjust: (handle, { delay }) => handle.setSchedule(delay),
  restartsOn: ({ delay, mode, immediate }) => String([delay === null, mode, immediate]),
});

/** The reference has another name, and leaves and joins when the hook does. */
function createIdle(clock, pick) {
  const logs = [[], []];
  const name = `script-${clock.now()}-${Math.random()}`;
  const options = { warnBefore: 2000, events: [] };
  let handle;
  const join = () =>
    idleTimeout(`${name}-plain`, 4000, {
      ...options,
      onChange: (state) => logs[1].push(state),
    });
  let isVisible = true;
  return {
    logs,
    // A control in a hidden component joins for a moment, which a plain handle cannot imitate.
    get controls() {
      return isVisible ? ['extend', 'extend', 'restart', 'expire'] : [];
    },
    useHook: ({ hasOnError }) =>
      useIdleTimeout(name, 4000, {
        ...options,
        events: [],
        onChange: (state) => logs[0].push(state),
        ...(hasOnError && { onError() {} }),
      }),
    change: changing(pick, {
      hasOnError: () => pick([true, false]),
    }),
    follow(_, calls) {
      handle ??= join();
      for (const control of calls) handle[control]();
    },
    setVisible(value) {
      isVisible = value;
      if (isVisible) handle = join();
      else handle.clear();
    },
    compare({ state, remaining }) {
      return isVisible && differ({ state, remaining }, handle.getSnapshot());
    },
    dispose: () => handle.clear(),
  };
}

/** Without workers and IndexedDB, an idle timeout keeps its record in the page, as under jsdom. */
const onLonePage = (scenario) => async () => {
  const names = ['Worker', 'indexedDB'];
  const originals = names.map((name) => Object.getOwnPropertyDescriptor(globalThis, name));
  for (const name of names) delete globalThis[name];
  try {
    await scenario();
  } finally {
    for (const [index, original] of originals.entries())
      if (original) Object.defineProperty(globalThis, names[index], original);
  }
};

export const scenarios = {
  'useCountdown follows a plain countdown through seeded scripts': scripts(createCountdown),
  'useInterval follows a plain interval through seeded scripts': scripts(createInterval),
  'useTimeout follows a plain timeout through seeded scripts': scripts(createTimeout),
  'useIdleTimeout follows a plain idle timeout through seeded scripts': onLonePage(
    scripts(createIdle),
  ),
};
