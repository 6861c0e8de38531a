// React picks the priority of an update from `window.event`, so the event that carries a callback matters.
import { expect } from 'chai';
import { createElement, useState } from 'react';
import { createRoot } from 'react-dom/client';
import * as timers from 'wakeful-timers';
import { block, onWorker, until } from './page.js';

const UPDATES = 200;

/** Counts the renders that are caused by many callbacks which fall due together and set state. */
async function countRenders(set) {
  const seen = { renders: 0 };
  function Counter() {
    [seen.value, seen.update] = useState(0);
    seen.renders++;
    return seen.value;
  }
  createRoot(document.createElement('div')).render(createElement(Counter));
  await until(() => seen.renders);
  seen.renders = 0;
  for (let n = 1; n <= UPDATES; n++) set(() => seen.update(n), 20);
  block(40);
  await until(() => seen.value === UPDATES);
  return seen.renders;
}

export const scenarios = {
  async 'React batches the updates of timers and immediates, as it does those of native timers'() {
    await onWorker();
    const renders = {
      native: await countRenders(setTimeout),
      timeouts: await countRenders(timers.setTimeout),
      immediates: await countRenders(timers.setImmediate),
    };
    expect(Math.max(...Object.values(renders)), JSON.stringify(renders)).to.be.below(UPDATES / 2);
  },
};
