import { clockOf, fakeClock, type Clock } from '../host/clock.js';
import type { Packet } from '../protocol.js';
import { LANES, postTask } from '../tasks/post-task.js';
import { createBroker, type Broker } from './broker.js';

export interface DispatcherHost {
  now(): number;
  /** The user's clock, if there is one. */
  clock?: Clock;
  /** Hears, at the end of a turn, whether any timer is pending. */
  onPending?: (isPending: boolean) => void;
}

export interface Dispatcher extends Broker {
  /** Takes a report that came in a task of its own, which the first callback can use. */
  deliver(report: Packet): void;
}

/**
 * Puts a broker on the event loop: it flushes in a microtask, and runs each callback in a task.
 * Simulated time can be advanced with neither in between, so there it flushes at once, and takes
 * its tasks from the clock.
 */
export function createDispatcher(host: () => DispatcherHost): Dispatcher {
  let isFlushRequested = false;
  let postedRuns = 0;
  let cancelSimulatedRun: (() => void) | undefined;

  const isSimulated = (): boolean => !!(host().clock ?? fakeClock());

  function flush(): void {
    isFlushRequested = false;
    host().onPending?.(broker.size() > 0);
    broker.flush();
  }

  function run(): void {
    // Fake timers put off a zero delay by 1 ms while they tick, so there all due timers share a task.
    let left = !host().clock && fakeClock() ? broker.size() : 1;
    while (left-- && broker.runNext());
  }

  function runPosted(): void {
    postedRuns--;
    broker.runNext();
  }

  const broker = createBroker({
    now: () => host().now(),
    requestFlush() {
      if (isSimulated()) {
        flush();
      } else if (!isFlushRequested) {
        isFlushRequested = true;
        void Promise.resolve().then(flush);
      }
    },
    requestRuns(count) {
      cancelSimulatedRun?.();
      cancelSimulatedRun = undefined;
      if (count && isSimulated()) {
        cancelSimulatedRun = clockOf(host()).wait(run, 0);
      } else {
        for (; postedRuns < Math.min(count, LANES); postedRuns++) postTask(runPosted);
      }
    },
  });

  return {
    ...broker,
    deliver(report) {
      broker.receive(report);
      run();
    },
  };
}
