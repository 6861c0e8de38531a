// These run in real time, because the idle timeout keeps its deadline in IndexedDB.
import { expect } from 'chai';
import { createElement, useEffect } from 'react';
import { useIdleTimeout } from 'wakeful-timers/react';
import { idleTimeout } from 'wakeful-timers/shared';
import { until, wait } from './page.js';
import { withReact } from './react-root.js';

const HOUR = 3_600_000;
const inRealTime = (scenario) => withReact(scenario, { isRealTime: true });
const newName = () => `react-${Math.random()}`;
const shows = (app, state) => until(() => app.shown()?.state === state, 10_000);

export const scenarios = {
  'useIdleTimeout hydrates from a placeholder, warns, extends and expires once': inRealTime(
    async ({ mount }) => {
      const name = newName();
      const log = [];
      const useIdle = ({ label }) =>
        useIdleTimeout(name, HOUR, {
          warnBefore: HOUR - 1500,
          events: ['keydown'],
          onChange: (state) => log.push(`${label} ${state}`),
        });
      const beforeHydration = (text) => expect(JSON.parse(text)).to.eql({ state: 'active' });
      const app = await mount(useIdle, { label: 'first' }, { beforeHydration });
      await shows(app, 'warning');
      expect(app.shown().remaining).to.be.within(HOUR - 10_000, HOUR);

      // A handle that was replaced would be active again until storage had answered.
      const renders = app.results.length;
      await app.render({ label: 'latest' });
      await until(() => app.results.length > renders);
      expect(app.results[renders].state).to.equal('warning');
      await app.call('extend');
      await until(() => log.length > 1);
      await app.call('expire');
      await shows(app, 'expired');
      expect(app.shown().remaining).to.equal(0);
      expect(log.slice(0, 2)).to.eql(['first warning', 'latest active']);
      expect(log.filter((line) => line.endsWith('expired'))).to.eql(['latest expired']);
      expect(new Set(app.results.slice(-4).map(({ extend }) => extend)).size).to.equal(1);
    },
  ),

  "restart() from a child's first effect beats an expiry from an earlier visit": inRealTime(
    async ({ mount }) => {
      const name = newName();
      const earlier = idleTimeout(name, HOUR);
      await earlier.expire();
      const log = [];
      function Login({ restart }) {
        useEffect(() => void restart(), [restart]);
      }
      const app = await mount(
        () => useIdleTimeout(name, HOUR, { onChange: (state) => log.push(state) }),
        {
          children: ({ restart }) => createElement(Login, { restart }),
        },
      );
      await until(() => earlier.state === 'active', 10_000);
      await wait(100);
      earlier.clear();
      expect(log).to.eql([]);
      for (const { state, remaining } of app.results)
        expect([state, remaining]).to.eql(['active', HOUR]);
    },
  ),

  'a signal that each render makes anew makes no endless loop, and gets a warning': inRealTime(
    async ({ mount, ourWarnings }) => {
      const name = newName();
      const newSignal = () => new AbortController().signal;
      const fromParent = await mount(({ signal }) => useIdleTimeout(name, HOUR, { signal }));
      for (let count = 1; count < 9; count++) {
        const before = fromParent.commits.length;
        fromParent.render({ signal: newSignal() });
        await until(() => fromParent.commits.length > before, 10_000);
      }
      await until(() => ourWarnings.length, 10_000);
      expect(ourWarnings.join()).to.include('new options.signal in each render');

      const app = await mount(() => useIdleTimeout(name, HOUR, { signal: newSignal() }));
      await shows(app, 'active');
      await app.call('expire');
      await shows(app, 'expired');
    },
  ),

  // This is the pattern that docs/frameworks.md gives for a login by redirect.
  'restart() from an effect beside the hook undoes an expiry only after a login': inRealTime(
    async ({ mount }) => {
      const name = newName();
      const earlier = idleTimeout(name, HOUR);
      await earlier.expire();
      earlier.clear();
      const log = [];
      function useSession({ isLogin }) {
        const idle = useIdleTimeout(name, HOUR, { onChange: (state) => log.push(state) });
        const { restart } = idle;
        useEffect(() => {
          if (isLogin) void restart().then(() => log.push('restarted'));
        }, [isLogin, restart]);
        return idle;
      }
      const reloaded = await mount(useSession, { isLogin: false });
      await shows(reloaded, 'expired');
      await reloaded.unmount();
      log.length = 0;
      const loggedIn = await mount(useSession, { isLogin: true });
      await until(() => log.includes('restarted'), 10_000);
      await wait(100);
      expect(log).not.to.include('expired');
      expect(loggedIn.shown().state).to.equal('active');
    },
  ),

  'useIdleTimeout takes a delay that arrives late and changes, and no change undoes an expiry':
    inRealTime(async ({ mount }) => {
      const name = newName();
      const log = [];
      const useIdle = ({ delay, ...options }) =>
        useIdleTimeout(name, delay, { ...options, onChange: (state) => log.push(state) });
      const app = await mount(useIdle, { delay: null });
      await shows(app, 'active');
      expect(app.shown()).to.eql({ state: 'active' });
      await app.render({ delay: 1500 });
      await until(() => app.shown().remaining === 1500);
      await app.render({ delay: HOUR, warnBefore: 60_000 });
      await wait(2000);
      expect([app.shown(), log]).to.eql([{ state: 'active', remaining: HOUR }, []]);

      await app.render({ delay: 200 });
      await shows(app, 'expired');
      const renders = app.results.length;
      for (const props of [{ delay: HOUR }, { delay: null }, { delay: 5000, events: ['wheel'] }]) {
        await app.render(props);
        await wait(100);
      }
      const states = app.results.slice(renders).map(({ state }) => state);
      expect([[...new Set(states)], log]).to.eql([['expired'], ['expired']]);
    }),

  'activity while the delay was null counts for a child that mounts with the next delay':
    inRealTime(async ({ mount }) => {
      const name = newName();
      function Child({ delay }) {
        useIdleTimeout(name, delay);
      }
      const app = await mount(({ delay }) => useIdleTimeout(name, delay), { delay: 2000 });
      await shows(app, 'active');
      await app.call('restart');
      await app.render({ delay: null });
      await until(() => app.shown().remaining === undefined);
      await wait(100);
      await app.call('extend');
      await wait(2100);
      await app.call('extend');
      await app.render({ delay: HOUR, children: () => createElement(Child, { delay: HOUR }) });
      await until(() => app.shown().remaining !== undefined);
      await wait(300);
      expect(app.shown()).to.eql({ state: 'active', remaining: HOUR });
    }),

  'an unmounted useIdleTimeout reports nothing, but its expire() still logs out': inRealTime(
    async ({ mount }) => {
      const name = newName();
      const other = idleTimeout(name, HOUR);
      const log = [];
      const app = await mount(() =>
        useIdleTimeout(name, HOUR, { onChange: (state) => log.push(state) }),
      );
      await shows(app, 'active');
      await app.unmount();
      await app.call('expire');
      await until(() => other.state === 'expired', 10_000);
      log.length = 0;
      await other.restart();
      await wait(100);
      other.clear();
      expect(log).to.eql([]);
    },
  ),
};
