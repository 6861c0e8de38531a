import { expect } from 'chai';
import * as React from 'react';
import { renderToString } from 'react-dom/server';
import { serverClock, sleep } from 'wakeful-timers';
import { traceTimers } from 'wakeful-timers/debug';
import { useCountdown } from 'wakeful-timers/react';
import { START, withReact } from './react-root.js';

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

  'a date that moves with each render does not make an endless loop': withReact(
    async ({ clock, mount }) => {
      const app = await mount(() => (clock.stall(1), useCountdown(clock.wallNow() + 60_000)));
      expect(app.shown()).to.eql(running(60_000));
    },
  ),

  'useCountdown names a bad argument'() {
    for (const [args, message] of [
      [[undefined], /^date must/],
      [['2030-01-01T00:00'], /^date /],
      [[{ duration: undefined }], /^duration must/],
      [[{ duration: 1, step: 1 }], /step is unknown/],
      [[START, { onFinish: 'code' }], /^options.onFinish must/],
      [[START, { autostart: 'no' }], /^options.autostart must/],
    ]) {
      const element = React.createElement(() => void useCountdown(...args));
      expect(() => renderToString(element)).to.throw(TypeError, message);
    }
  },
};
