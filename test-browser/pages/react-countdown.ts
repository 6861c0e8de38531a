import { expect } from 'chai';
import * as React from 'react';
import { renderToString } from 'react-dom/server';
import { serverClock, sleep } from 'wakeful-timers';
import { traceTimers } from 'wakeful-timers/debug';
import { useCountdown } from 'wakeful-timers/react';
import { until, wait } from './page.js';
import { START, withReact } from './react-root.js';

const HOUR = 3_600_000;
const running = (remaining) => ({ remaining, state: 'running' });
const paused = (remaining) => ({ remaining, state: 'paused' });
const FINISHED = { remaining: 0, state: 'finished' };
const UNKNOWN = { state: 'idle' };

/** Each different value that the hook has returned, in order. */
const history = ({ results }) =>
  results
    .map((result) => JSON.stringify(result))
    .filter((json, index, all) => json !== all[index - 1])
    .map((json) => JSON.parse(json));

async function stepThrough(advance, seconds) {
  for (let step = 0; step < seconds; step++) await advance(1000);
}

export const scenarios = {
  'useCountdown is true from its first render, and calls the latest onFinish once': withReact(
    async ({ clock, mount, advance }) => {
      const log = [];
      const app = await mount(({ label }) =>
        useCountdown(new Date(START + 2000), { onFinish: () => log.push([clock.now(), label]) }),
      );
      await app.render({ label: 'latest' });
      await stepThrough(advance, 3);
      await app.render({ label: 'afterwards' });
      await advance(1000);
      expect(history(app)).to.eql([running(2000), running(1000), FINISHED]);
      expect(log).to.eql([[2000, 'latest']]);
    },
  ),

  'useCountdown renders a placeholder on a server, and 0 if it is hydrated after its date':
    withReact(async ({ mount, advance }) => {
      for (const [date, expected] of [
        [START + 5000, FINISHED],
        [START + 60_000, running(48_000)],
      ]) {
        let finishes = 0;
        async function beforeHydration(text) {
          await advance(6000);
          expect([JSON.parse(text), finishes]).to.eql([UNKNOWN, 0]);
        }
        const useLeft = () => useCountdown(date, { onFinish: () => finishes++ });
        const app = await mount(useLeft, {}, { beforeHydration });
        await advance(0);
        expect([history(app), app.shown()]).to.eql([[UNKNOWN, expected], expected]);
        expect(finishes).to.equal(expected === FINISHED ? 1 : 0);
      }
    }),

  'an equal date in another form keeps a pause, and another date never shows the old value':
    withReact(async ({ mount, advance }) => {
      const app = await mount(({ date }) => useCountdown(date, { step: 500 }), { date: null });
      await app.render({ date: START + 9000 });
      await app.call('pause');
      await advance(2000);
      for (const date of [new Date(START + 9000), '2030-01-01T00:00:09Z'])
        await app.render({ date });
      await app.render({ date: START + 5500 });
      await app.render({ date: null });
      expect(history(app)).to.eql([UNKNOWN, running(9000), paused(9000), running(3500), UNKNOWN]);
    }),

  'a duration waits for start(), and follows controls that never change': withReact(
    async ({ mount, advance }) => {
      const app = await mount(() => useCountdown({ duration: 3000 }, { autostart: false }));
      const first = app.results.at(-1);
      for (const control of ['start', 'pause', 'resume', 'restart', 'stop']) {
        await advance(1000);
        await app.call(control, new MouseEvent('click'));
        expect(app.results.at(-1)[control]).to.equal(first[control]);
      }
      const idle = { remaining: 3000, state: 'idle' };
      expect(history(app)).to.eql([
        idle,
        ...[running(3000), running(2000), paused(2000), running(2000), running(1000)],
        ...[running(3000), running(2000), idle],
      ]);
    },
  ),

  "a control works from a child's first effect, and leaves no timer after unmounting": withReact(
    async ({ mount, advance }) => {
      const trace = traceTimers();
      function Pauser({ pause }) {
        React.useEffect(pause, [pause]);
      }
      const app = await mount(() => useCountdown({ duration: 3000 }), {
        children: ({ pause }) => React.createElement(Pauser, { pause }),
      });
      await advance(5000);
      expect([app.shown(), trace.pending().length]).to.eql([paused(3000), 1]);
      await app.unmount();
      await app.call('restart');
      trace.stop();
      expect(trace.pending()).to.eql([]);
    },
  ),

  'a countdown keeps its deadline or its pause while React has stopped its effects': withReact(
    async ({ mount, advance }) => {
      // React 18 has no Activity, so there the component simply stays visible.
      const wrap = (app, { mode }) =>
        React.Activity ? React.createElement(React.Activity, { mode }, app) : app;
      const app = await mount(
        () => useCountdown({ duration: 10_000 }),
        { mode: 'visible' },
        { wrap },
      );
      for (const [control, expected] of [
        ['start', running(7000)],
        ['pause', paused(7000)],
        ['resume', running(4000)],
        ['restart', running(7000)],
      ]) {
        await app.call(control);
        await app.render({ mode: 'hidden' });
        await advance(3000);
        await app.render({ mode: 'visible' });
        expect(app.shown(), control).to.eql(expected);
      }
    },
  ),

  'with a serverClock there is no value until the server answers, and no request before mounting':
    withReact(async ({ clock, mount, advance }) => {
      let requests = 0;
      const serverTime = () => START + 3_600_000 + clock.now();
      const server = serverClock(async () => (requests++, await sleep(10), serverTime()));
      const useExam = () => useCountdown(START + 3_610_000, { serverClock: server });
      const beforeHydration = () => expect(requests).to.equal(0);
      const app = await mount(useExam, {}, { beforeHydration });
      expect(app.shown().remaining).to.equal(undefined);
      await advance(2500);
      expect(app.shown()).to.eql(running(8000));

      // A clock that is set past the deadline must not end the exam, even for one render.
      clock.setDate(START + 7_200_000);
      for (let step = 0; step < 200; step++) await advance(10);
      expect(app.shown()).to.eql(running(6000));
      expect(history(app).map(({ state }) => state)).not.to.include('finished');
      expect((await mount(useExam)).results[0].remaining).to.equal(6000);
    }),

  'options change the running countdown, and never start it again': withReact(
    async ({ clock, mount, advance }) => {
      const server = serverClock(async () => (await sleep(10), clock.wallNow() + 3_600_000));
      const controller = new AbortController();
      const app = await mount((options) => useCountdown({ duration: 60_000 }, options));
      await advance(10_400);
      for (const [options, wait, expected] of [
        [{ onFinish() {}, onError() {} }, 0, running(50_000)],
        [{ step: 100 }, 0, running(49_600)],
        [{ clockOffset: 5000, autostart: false }, 1000, running(49_000)],
        // The duration stands still for the 30 ms of the first reading.
        [{ serverClock: server, step: 10 }, 1000, running(47_630)],
        [{ signal: controller.signal }, 1000, running(47_000)],
      ]) {
        await app.render(options);
        await advance(wait);
        expect(app.shown(), Object.keys(options)[0]).to.eql(expected);
      }
      await React.act(async () => controller.abort());
      expect(app.shown()).to.eql({ remaining: 47_000, state: 'cleared' });
      await app.render({ signal: new AbortController().signal });
      expect(app.shown()).to.eql(running(60_000));
    },
  ),

  "onFinish is called once, with its own render's values, if the finished state unmounts or moves on":
    withReact(async ({ mount, advance }) => {
      const log = [];
      const ends = [START - 5000, { duration: -1 }, { duration: 1000 }, START];
      function Question({ index, onOver }) {
        const { state } = useCountdown(ends[index], { onFinish: () => log.push(index) });
        React.useLayoutEffect(
          () => void (state === 'finished' && onOver(index + 1)),
          [state, index],
        );
      }
      await mount(() => ({ step: React.useState(0) }), {
        children: ({ step: [index, onOver] }) =>
          index < ends.length && React.createElement(Question, { index, onOver }),
      });
      await stepThrough(advance, 3);
      expect(log).to.eql([0, 1, 2, 3]);
    }),

  // Without act(), React gives the handler's updates and the store's updates different priorities.
  'a control beside a new duration applies to it, also in a transition': withReact(
    async ({ mount }) => {
      for (const inHandler of [(action) => action(), React.startTransition]) {
        let finishes = 0;
        const app = await mount(() => {
          const [duration, setDuration] = React.useState(0);
          const result = useCountdown({ duration }, { autostart: false, step: 100, onFinish });
          const run = (next) => inHandler(() => (result.restart(), setDuration(next)));
          function onFinish() {
            finishes++;
            run(HOUR);
          }
          return { ...result, run };
        });
        await until(() => app.commits.length, 10_000);
        app.call('run', 100);
        await until(() => app.shown().remaining > 100, 10_000);
        expect([app.shown().state, finishes]).to.eql(['running', 1]);
        await app.unmount();
      }
    },
    { isRealTime: true },
  ),

  "a pause in a form action shows at once, and does not reach the action's next deadline":
    withReact(
      async ({ mount }) => {
        if (!React.useActionState) return expect(React.version).to.match(/^18/);
        let finishSaving;
        const app = await mount(() => {
          const [question, submit] = React.useActionState(async (index, pause) => {
            pause();
            await new Promise((resolve) => (finishSaving = resolve));
            return index + 1;
          }, 1);
          const result = useCountdown({ duration: question * HOUR }, { step: HOUR });
          return { ...result, submit: () => React.startTransition(() => submit(result.pause)) };
        });
        await until(() => app.commits.length, 10_000);
        app.call('submit');
        await until(() => app.shown().state === 'paused', 10_000);
        await wait(50);
        finishSaving();
        await until(() => app.shown().remaining > HOUR, 10_000);
        expect(app.shown()).to.eql(running(2 * HOUR));
      },
      { isRealTime: true },
    ),

  'a pause that has no effect does not reach the duration of its transition': withReact(
    async ({ mount }) => {
      const app = await mount(() => {
        const [duration, setDuration] = React.useState(0);
        const result = useCountdown({ duration }, { step: HOUR });
        return {
          ...result,
          next: () => React.startTransition(() => (result.pause(), setDuration(HOUR))),
        };
      });
      await until(() => app.commits.length, 10_000);
      await wait(50);
      app.call('next');
      await until(() => app.shown().remaining, 10_000);
      expect(app.shown()).to.eql(running(HOUR));
    },
    { isRealTime: true },
  ),

  "a child's cleanup stops the countdown that ends, and not the next": withReact(
    async ({ mount }) => {
      function Question({ stop }) {
        React.useLayoutEffect(() => stop, [stop]);
      }
      const children =
        (key) =>
        ({ stop }) =>
          key && React.createElement(Question, { key, stop });
      const useLeft = ({ duration }) => useCountdown({ duration });
      const app = await mount(
        useLeft,
        { duration: 1000, children: children('a') },
        { Mode: React.Fragment },
      );
      await app.render({ duration: 2000, children: children('b') });
      expect(app.shown()).to.eql(running(2000));
    },
  ),

  "a deadline that has passed only on the user's clock runs again on the right one": withReact(
    async ({ clock, mount, advance }) => {
      const read = async () => (await sleep(10), clock.wallNow() - HOUR);
      for (const options of [{ clockOffset: -HOUR }, { serverClock: serverClock(read) }]) {
        const date = clock.wallNow() - HOUR + 5000;
        const app = await mount((given) => useCountdown(date, given));
        expect(app.shown()).to.eql(FINISHED);
        await app.render(options);
        await advance(1000);
        expect(app.shown()).to.eql(running(4000));
      }
    },
  ),

  'onFinish for a past deadline is that of the latest render': withReact(
    async ({ mount, advance }) => {
      const log = [];
      await mount(() => {
        const [draft, setDraft] = React.useState('empty');
        React.useLayoutEffect(() => setDraft('restored'), []);
        return useCountdown(START - 1, { onFinish: () => log.push(draft) });
      });
      await advance(0);
      expect(log).to.eql(['restored']);
    },
  ),

  'stop() in onFinish applies to the duration that it sets': withReact(
    async ({ mount }) => {
      const app = await mount(() => {
        const [duration, setDuration] = React.useState(20);
        const result = useCountdown(
          { duration },
          { onFinish: () => (setDuration(HOUR), result.stop()) },
        );
        return result;
      });
      await until(() => app.shown()?.remaining === HOUR, 10_000);
      expect(app.shown().state).to.equal('idle');
    },
    { isRealTime: true },
  ),

  'start() in a transition finishes a past deadline, although an option changes first': withReact(
    async ({ mount }) => {
      let finishes = 0;
      const app = await mount(({ step }) =>
        useCountdown(0, { step, autostart: false, onFinish: () => finishes++ }),
      );
      await until(() => app.commits.length, 10_000);
      React.startTransition(app.commits[0].start);
      app.render({ step: 100 });
      await until(() => finishes && app.shown().state === 'finished', 10_000);
      expect(finishes).to.equal(1);
    },
    { isRealTime: true },
  ),

  "a clock's read function can set state": withReact(async ({ clock, mount, advance }) => {
    const app = await mount(
      ({ date }) => {
        const [requests, count] = React.useReducer((total) => total + 1, 0);
        const [server] = React.useState(() => serverClock(() => (count(), clock.wallNow())));
        return { ...useCountdown(date, { serverClock: server }), requests };
      },
      { date: null },
    );
    await app.render({ date: START + 5000 });
    await advance(0);
    expect(app.shown()).to.eql({ ...running(5000), requests: 3 });
  }),

  'a control in an effect that runs after every render makes no endless loop': withReact(
    async ({ mount, advance }) => {
      const app = await mount(({ isOpen }) => {
        const result = useCountdown({ duration: 5000 });
        React.useEffect(() => (isOpen ? result.resume() : result.pause()));
        return result;
      });
      await advance(2000);
      await app.render({ isOpen: true });
      await advance(2000);
      expect([app.shown(), app.commits.length < 10]).to.eql([running(3000), true]);
    },
  ),

  'a control that every render calls makes no endless loop': withReact(
    async ({ mount, advance }) => {
      // React complains when a render changes a store, but carries on.
      const { error } = console;
      console.error = (text, ...args) =>
        /^(Warning: )?Cannot update/.test(text) || error(text, ...args);
      function useWhileOpen({ isOpen, duration }) {
        const result = useCountdown({ duration });
        if (isOpen) result.resume();
        else result.pause();
        return result;
      }
      for (const Mode of [React.StrictMode, React.Fragment]) {
        const app = await mount(useWhileOpen, { isOpen: false, duration: 9000 }, { Mode });
        const shown = [];
        for (const props of [{}, { isOpen: true }, {}, { duration: 5000 }]) {
          await app.render(props);
          await stepThrough(advance, 2);
          shown.push(app.shown());
        }
        expect(shown).to.eql([paused(9000), running(7000), paused(7000), paused(5000)]);
        await app.unmount();
      }
    },
  ),

  'a repeated control that has no effect applies only to the duration of its own handler':
    withReact(async ({ mount }) => {
      const useWaiting = ({ duration }) => useCountdown({ duration }, { autostart: false });
      const app = await mount(useWaiting, { duration: 9000 });
      const { start } = app.results.at(-1);
      for (let count = 0; count < 3; count++) React.act(start);
      React.act(() => (app.renderNow({ duration: 7000 }), start()));
      expect(app.shown()).to.eql(running(7000));
      for (let count = 0; count < 3; count++) React.act(start);
      React.act(() => app.renderNow({ duration: 5000 }));
      expect(app.shown()).to.eql({ remaining: 5000, state: 'idle' });
    }),

  'an Activity that shows a countdown without rendering it paints no old time': withReact(
    async ({ mount }) => {
      if (!React.Activity) return expect(React.version).to.match(/^18/);
      let [node, beforePaint, mode] = [undefined, undefined, 'visible'];
      const ref = (element) => void (node = element ?? node);
      function Clock() {
        const { remaining } = useCountdown({ duration: HOUR }, { step: 100 });
        React.useLayoutEffect(() => queueMicrotask(() => (beforePaint = Number(node.title))), []);
        return React.createElement('i', { title: remaining, ref });
      }
      const clock = React.createElement(Clock);
      const children = () => React.createElement(React.Activity, { mode }, clock);
      // StrictMode would run every effect before the paint.
      const app = await mount(() => null, { children }, { Mode: React.Fragment });
      await until(() => node?.title < HOUR, 10_000);
      mode = 'hidden';
      app.render();
      await until(() => node.style.display === 'none', 10_000);
      await wait(500);
      [beforePaint, mode] = [undefined, 'visible'];
      app.render();
      await until(() => beforePaint, 10_000);
      expect(beforePaint).to.be.at.most(HOUR - 500);
    },
    { isRealTime: true },
  ),

  'an end that each render calculates from the clock makes no loop, and gets a warning': withReact(
    async ({ clock, mount, advance, ourWarnings }) => {
      const endsAt = START + HOUR;
      // A handler that moves the deadline with the clock is no mistake.
      const honest = await mount(({ date }) => useCountdown(date), { date: null });
      for (let count = 0; count < 30; count++) {
        await honest.render({ date: clock.wallNow() + 60_000 });
        await advance(50);
      }
      for (let count = 0; count < 10; count++) {
        await React.act(
          async () => (clock.advance(1000), honest.renderNow({ date: clock.wallNow() + 60_000 })),
        );
      }
      expect(ourWarnings).to.eql([]);

      for (const [getEnd, remedy, getOffset] of [
        [() => clock.wallNow() + 60_000, 'useCountdown({ duration })'],
        [() => ({ duration: endsAt - clock.wallNow() }), 'useCountdown(date)'],
        [() => endsAt, 'keep it in state', () => START - clock.wallNow()],
      ]) {
        const app = await mount(() => {
          const [end, clockOffset] = [getEnd(), getOffset?.()];
          clock.stall(5);
          return useCountdown(end, { step: 5, clockOffset });
        });
        for (let count = 0; count < 12; count++) await React.act(async () => clock.advance(200));
        await app.unmount();
        expect(ourWarnings.splice(0).join('|'))
          .to.match(/^[^|]*in each render[^|]*$/)
          .and.include(remedy);
      }
    },
  ),

  'a serverClock that each render makes anew works, and gets a warning': withReact(
    async ({ clock, mount, advance, ourWarnings }) => {
      let requests = 0;
      const read = async () => (requests++, await sleep(10), clock.wallNow() + 5000);
      const app = await mount(() =>
        useCountdown(START + 60_000, { serverClock: serverClock(read) }),
      );
      await stepThrough(advance, 10);
      expect([app.shown(), requests <= 6]).to.eql([running(45_000), true]);
      expect(ourWarnings.join('|')).to.match(/^[^|]*new options.serverClock in each render[^|]*$/);
    },
  ),

  'a duration in the place of the date gets a warning that recommends { duration }': withReact(
    async ({ mount, ourWarnings }) => {
      await mount(() => useCountdown(60_000));
      expect(ourWarnings.join('|')).to.match(/^[^|]* write useCountdown\(\{ duration \}\)\.$/);
    },
  ),

  'useCountdown names a bad argument'() {
    for (const [args, message] of [
      [[undefined], /^date must/],
      [['2030-01-01T00:00'], /^date /],
      [[{ duration: undefined }], /^duration must/],
      [[{ duration: 1, step: 1 }], /step is not allowed/],
      [[START, { onFinish: 'code' }], /^options.onFinish must/],
      [[START, { autostart: 'no' }], /^options.autostart must/],
    ]) {
      const element = React.createElement(() => void useCountdown(...args));
      expect(() => renderToString(element)).to.throw(TypeError, message);
      expect(() => renderToString(element)).to.throw('useCountdown()');
    }
  },
};
