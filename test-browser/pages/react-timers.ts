import { expect } from 'chai';
import { createElement, useLayoutEffect } from 'react';
import { renderToString } from 'react-dom/server';
import { sleep } from 'wakeful-timers';
import { useInterval, useTimeout } from 'wakeful-timers/react';
import { withReact } from './react-root.js';

export const scenarios = {
  'useInterval runs one series, with the latest callback, through renders with new options':
    withReact(async ({ clock, mount, advance }) => {
      const log = [];
      const app = await mount(
        ({ label }) =>
          useInterval(({ count }) => log.push([clock.now(), label, count]), 100, {
            missed: 'skip',
            onError() {},
          }),
        { label: 'a' },
      );
      await advance(150);
      await app.render({ label: 'b' });
      await advance(100);
      await app.unmount();
      await advance(1000);
      expect(log).to.eql([
        [100, 'a', 1],
        [200, 'b', 2],
      ]);
    }),

  'useInterval stops at null, starts again, and counts time waited toward a new delay': withReact(
    async ({ clock, mount, advance }) => {
      const log = [];
      const app = await mount(({ delay }) => useInterval(() => log.push(clock.now()), delay), {
        delay: null,
      });
      for (const [delay, time] of [
        [null, 500],
        [100, 150],
        [300, 300],
        [null, 1000],
        [10, 10],
      ]) {
        await app.render({ delay });
        await advance(time);
      }
      expect(log).to.eql([600, 900, 1960]);
    },
  ),

  'a new delay neither repeats the immediate tick nor overlaps an async callback': withReact(
    async ({ clock, mount, advance }) => {
      const log = [];
      const poll = () => (log.push(clock.now()), sleep(50));
      const app = await mount(
        ({ delay }) => useInterval(poll, delay, { immediate: true, mode: 'delay' }),
        { delay: 1000 },
      );
      await advance(10);
      await app.render({ delay: 20 });
      await advance(100);
      expect(log).to.eql([0, 70]);
    },
  ),

  'useInterval uses the latest onError, and restarts for an option that really changed': withReact(
    async ({ clock, mount, advance }) => {
      const log = [];
      const fail = () => Promise.reject(clock.now());
      const app = await mount(({ label, signal }) =>
        useInterval(fail, 100, { signal, onError: (time) => log.push([time, label]) }),
      );
      await app.render({ label: 'new' });
      await advance(150);
      const controller = new AbortController();
      await app.render({ label: 'restarted', signal: controller.signal });
      await advance(150);
      controller.abort();
      await advance(500);
      expect(log).to.eql([
        [100, 'new'],
        [250, 'restarted'],
      ]);
    },
  ),

  'useTimeout fires once with the latest callback, and a new delay starts the wait again':
    withReact(async ({ clock, mount, advance }) => {
      const log = [];
      const app = await mount(
        ({ label, delay }) => useTimeout(() => log.push([clock.now(), label]), delay),
        { label: 'first', delay: 100 },
      );
      for (const [time, props] of [
        [50, { label: 'latest' }],
        [150, { label: 'again', delay: 200 }],
        [300, { label: 'cancelled', delay: 50 }],
        [10, { delay: null }],
        [100, { label: 'unmounted' }],
      ]) {
        await advance(time);
        await app.render(props);
      }
      await app.unmount();
      await advance(1000);
      expect(log).to.eql([
        [100, 'latest'],
        [400, 'again'],
      ]);
    }),

  'useInterval and useTimeout set no timer in a server render, and start at hydration': withReact(
    async ({ clock, mount, advance }) => {
      const log = [];
      function useBoth() {
        useInterval(() => log.push(['interval', clock.now()]), 100);
        useTimeout(() => log.push(['timeout', clock.now()]), 50);
      }
      await mount(useBoth, {}, { beforeHydration: () => advance(1000) });
      await advance(100);
      expect(log).to.eql([
        ['timeout', 1050],
        ['interval', 1100],
      ]);
    },
  ),

  'a timer that is due between the commit of null and its effects does not call back': withReact(
    async ({ clock, mount }) => {
      const log = [];
      function useBoth({ delay }) {
        useInterval(() => log.push('interval'), delay);
        useTimeout(() => log.push('timeout'), delay);
        useLayoutEffect(() => void (delay === null && clock.advance(100)), [delay]);
      }
      const app = await mount(useBoth, { delay: 100 });
      await app.render({ delay: null });
      expect([clock.now(), log]).to.eql([100, []]);
    },
  ),

  'useInterval and useTimeout name a bad argument'() {
    const render =
      (useHook, ...args) =>
      () =>
        renderToString(createElement(() => useHook(...args)));
    for (const useHook of [useInterval, useTimeout]) {
      expect(render(useHook, 'code', 100)).to.throw(TypeError, /^callback must/);
      for (const delay of [undefined, NaN, false, '100'])
        expect(render(useHook, () => {}, delay)).to.throw(TypeError, /^delay must .* or null/);
    }
    expect(render(useInterval, () => {}, 100, null)).to.throw(TypeError, /^options must/);
    expect(render(useInterval, () => {}, -1)).to.throw(RangeError, 'useInterval() got -1');
  },
};
