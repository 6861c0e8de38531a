import { expect } from 'chai';
import * as timers from 'wakeful-timers';
import { traceTimers } from 'wakeful-timers/debug';
import { install } from 'wakeful-timers/install';
import { onWorker, spyOnWarnings, until } from './page.js';

/** Stops in the debugger in a timeout and in two ticks of an interval: untraced, and then traced. */
export async function pauseInCallbacks() {
  await onWorker();
  let pauses = 0;
  function pause() {
    // eslint-disable-next-line no-debugger
    debugger;
    pauses++;
  }
  function setsTheTimer() {
    timers.setTimeout(pause, 20);
    const ticks = timers.interval(({ count }) => (pause(), count === 2 && ticks.clear()), 20);
  }
  setsTheTimer();
  await until(() => pauses === 3);
  traceTimers();
  setsTheTimer();
  await until(() => pauses === 6);
}

export const scenarios = {
  async 'a trace lists the timers on the worker, and warns when a native function clears one'() {
    await onWorker();
    const warnings = spyOnWarnings();
    const trace = traceTimers();
    const savedClear = clearTimeout;
    let ticks = 0;
    function setsTheTimers() {
      const id = timers.setInterval(() => ticks++, 20);
      timers.timeout(() => {}, 1000).reschedule(60_000);
      install();
      return [id, setTimeout(() => {}, 60_000)];
    }
    const ids = setsTheTimers();
    for (const id of ids) savedClear(id);
    await until(() => ticks > 2);

    const pending = trace.pending();
    expect(pending.map(({ kind }) => kind)).to.eql(['setInterval', 'timeout', 'setTimeout']);
    // The installed timer's stack is not trimmed in WebKit, whose tail calls drop the frame to cut at.
    for (const { stack } of pending.slice(0, 2))
      expect(stack.split('\n')[0]).to.include('setsTheTimers');
    for (const { remaining } of pending.slice(1)) expect(remaining).to.be.within(30_000, 60_000);
    for (const id of ids) clearTimeout(id);
    expect(trace.pending()).to.have.length(1);
    expect(warnings).to.have.length(2);
    for (const warning of warnings)
      expect(warning).to.match(/native clearTimeout[^]*setsTheTimers/);
    expect(timers.status()).to.eql({ backend: 'worker' });
  },
};
