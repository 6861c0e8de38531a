// Renders a hook under StrictMode on the virtual clock, for the scenarios of the React hooks.
import { expect } from 'chai';
import { act, createElement, StrictMode, useInsertionEffect } from 'react';
import { createRoot, hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { createVirtualClock } from 'wakeful-timers/testing';

export const START = Date.UTC(2030, 0, 1);

/** Returns a scenario that gets `{ clock, advance, mount, ourWarnings }`, and fails on any warning from React. */
export function withReact(scenario, { isRealTime } = {}) {
  return async () => {
    const { error: nativeError } = console;
    const { warn: nativeWarn } = console;
    const warnings = [];
    const ourWarnings = [];
    console.warn = (message) => ourWarnings.push(message);
    console.error = (...args) => warnings.push(args.join(' '));
    globalThis.IS_REACT_ACT_ENVIRONMENT = !isRealTime;
    const commit = isRealTime ? (action) => action() : (action) => act(async () => void action());
    const clock = createVirtualClock({ date: START });
    if (!isRealTime) clock.install();
    const roots = new Set();

    /**
     * `useHook` gets the props, and what it returns is rendered as JSON. With `beforeHydration` the
     * component is rendered as on a server first. `wrap` can put other elements around it.
     */
    async function mount(
      useHook,
      firstProps = {},
      { beforeHydration, wrap = (app) => app, Mode = StrictMode } = {},
    ) {
      const container = document.createElement('div');
      const results = [];
      const commits = [];
      function Component({ children, ...props }) {
        results.push(useHook(props));
        const result = results.at(-1);
        useInsertionEffect(() => void commits.push(result));
        return createElement('p', {}, JSON.stringify(results.at(-1)), children?.(results.at(-1)));
      }
      const tree = (props) => createElement(Mode, {}, wrap(createElement(Component, props), props));
      let root;
      if (beforeHydration) {
        container.innerHTML = renderToString(tree(firstProps));
        await beforeHydration(container.textContent);
        await commit(
          () =>
            (root = hydrateRoot(container, tree(firstProps), {
              onRecoverableError: console.error,
            })),
        );
      } else {
        root = createRoot(container);
        await commit(() => root.render(tree(firstProps)));
      }
      roots.add(root);
      return {
        results,
        commits,
        shown: () => JSON.parse(container.textContent || 'null'),
        render: (props = {}) => commit(() => root.render(tree({ ...firstProps, ...props }))),
        renderNow: (props) => root.render(tree({ ...firstProps, ...props })),
        call: (control, ...args) => commit(() => results.at(-1)[control](...args)),
        unmount: () => (roots.delete(root), commit(() => root.unmount())),
      };
    }

    try {
      const advance = (ms) => act(() => clock.advanceAsync(ms));
      await scenario({ clock, mount, advance, ourWarnings });
      expect(warnings, 'warnings from React').to.eql([]);
    } finally {
      for (const root of roots) await commit(() => root.unmount());
      if (!isRealTime) clock.uninstall();
      console.error = nativeError;
      console.warn = nativeWarn;
    }
  };
}
