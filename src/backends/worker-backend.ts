import { spinUntil } from '../host/coarse-clock.js';
import { isWebKitPage } from '../host/platform.js';
import { hostWait, type HostTimers } from '../host/timers.js';
import { afterScript, markCall, markedTurn } from '../host/turn.js';
import { outsideZones } from '../host/zone.js';
import { LANES } from '../tasks/messages.js';
import { postTask } from '../tasks/post-task.js';
import type { Backend, BackendClock, OnFinish, Timer } from './backend.js';
import { createBroker } from './broker.js';
import { connect } from './connection.js';
import { createGestures } from './gestures.js';
import { createWatchdog, type Watchdog } from './watchdog.js';

/** A report that is early by less than this is waited out, which costs less than a round trip. */
const SHORT_WAIT = 0.15;

/** A report that is older than this has waited in a queue. */
const STALE = 10;
/** A page that is free reads the reports of a long task well within this time. */
const LONGEST_BACKLOG = 50;

export interface WorkerBackendHost {
  /** Host timers that run in real time. */
  realTimers(): HostTimers;
  /** Whether timers may run while there is no worker. */
  mayStandIn(): boolean;
  onReady(): void;
  onFailure(cause: string): void;
  onFinish: OnFinish;
}

export interface WorkerBackend extends Backend {
  /** Takes a new worker, and sends it the pending timers when it answers. */
  open(worker: Worker): void;
  /** Whether the worker has answered the handshake. */
  isReady(): boolean;
  /** Ends the worker. The timers stay. */
  close(): void;
}

/** Puts a broker on the event loop: it flushes in a microtask, and runs each callback in a task. */
export function createWorkerBackend(
  { now, wallNow, isClockNoise }: BackendClock,
  host: WorkerBackendHost,
): WorkerBackend {
  const broker = createBroker({ now, requestFlush, onFinish: host.onFinish });
  const gestures = isWebKitPage() ? createGestures({ now, wait }, broker, runInOwnTask) : undefined;
  let disconnect: (() => void) | undefined;
  let watchdog: Watchdog | undefined;
  let isReady = false;
  let isFlushRequested = false;
  let postedRuns = 0;
  /** When the current series of stale reports began to arrive. */
  let backlogSince = Infinity;
  let cancelStandIn: (() => void) | undefined;
  /** Each copy of the package on the page has a listener of its own. */
  const wallListeners = new Set<() => void>();
  // These throw if they are called as methods of a proxy for the window.
  const { addEventListener, removeEventListener } = globalThis as Partial<typeof globalThis>;
  const ping = (): void => broker.flush(true);

  function wait(callback: () => void, delay: number): () => void {
    return outsideZones(() => hostWait(callback, delay, host.realTimers()));
  }

  function requestFlush(): void {
    if (isFlushRequested) return;
    isFlushRequested = true;
    void outsideZones(() =>
      afterScript(() => {
        isFlushRequested = false;
        broker.flush();
        planRuns();
      }),
    );
  }

  const mayRun = (): boolean => isReady || host.mayStandIn();

  /** Posts a task for each timer that is due, and sees that something wakes the page for the next. */
  function planRuns(): void {
    if (postedRuns || !mayRun()) return;
    postedRuns = broker.countDue(LANES);
    for (let left = postedRuns; left > 0; left--) postTask(runPosted);
    if (postedRuns) gestures?.countWait(broker.firstDue() as Timer);

    const deadline = broker.firstDeadline();
    cancelStandIn?.();
    // A host timer stands in during the handshake, so that it holds no timer up.
    const needsStandIn = !isReady && !postedRuns && deadline < Infinity;
    cancelStandIn = needsStandIn ? wait(runInOwnTask, deadline - now()) : undefined;
    if (isReady) watchdog?.expect(deadline);
  }

  function run(): void {
    try {
      const timer = mayRun() && broker.firstDue();
      if (timer && gestures?.admit(timer) !== false) broker.runNext();
    } finally {
      planRuns();
    }
  }

  function runPosted(): void {
    postedRuns--;
    run();
  }

  /** The first callback can use the task in which a report came, unless that is inside a script. */
  function runInOwnTask(): void {
    if (markedTurn()) planRuns();
    else markCall(run);
  }

  /**
   * Firefox gives a busy page one report for each of its own tasks, so they can fall ever further
   * behind. A posted task then releases what is due. It waits its turn as a native timer would.
   */
  function bypassBacklog(sentAt: number, arrival: number): void {
    backlogSince = arrival - sentAt > STALE ? Math.min(backlogSince, arrival) : Infinity;
    if (arrival - backlogSince < LONGEST_BACKLOG) return;
    postTask(() => {
      broker.release(now());
      run();
    });
  }

  function open(worker: Worker): void {
    const openedAt = now();
    disconnect = connect(worker, {
      onReady(workerClock, send) {
        isReady = true;
        host.onReady();
        broker.attach({ offset: now() - workerClock, send });
        // A worker's clock counts from its start, so the answer was not sent before this time.
        broker.release(openedAt + workerClock);
        watchdog?.expect(Infinity);
        planRuns();
      },
      onReport(report) {
        const [, time, hasWallJumped] = report;
        const first = broker.firstDeadline();
        let arrival = now();
        if (first <= time && first > arrival && first - arrival < SHORT_WAIT) {
          spinUntil(now, first);
          arrival = now();
        }
        watchdog?.hear();
        broker.receive(report, arrival);
        bypassBacklog(time, arrival);
        if (hasWallJumped) for (const listener of [...wallListeners]) listener();
        // A zero-delay timeout that is newer than the report waits for a task of its own.
        if (first <= time) runInOwnTask();
        else planRuns();
      },
      onFailure: host.onFailure,
    });
    watchdog = createWatchdog({
      now,
      wait,
      countTimers: broker.size,
      ping,
      onSilence: () => host.onFailure('it does not answer'),
    });
    // Firefox suspends the worker's wait in the back/forward cache. A ping makes it read the clock.
    addEventListener?.('pageshow', ping);
  }

  return {
    now,
    wallNow,
    isClockNoise,
    isReady: () => isReady,
    isUnthrottled: true,
    wait,
    open: (worker) => outsideZones(() => open(worker)),

    arm(timer, deadline, armedAt) {
      broker.arm(timer, deadline, armedAt);
      gestures?.escort(timer, deadline);
    },

    disarm(timer) {
      broker.disarm(timer);
      gestures?.dismiss(timer);
    },

    close() {
      disconnect?.();
      removeEventListener?.('pageshow', ping);
      watchdog?.expect(Infinity);
      cancelStandIn?.();
      disconnect = undefined;
      watchdog = undefined;
      isReady = false;
      broker.attach();
    },

    onWallJump(listener) {
      wallListeners.add(listener);
      broker.watchWall(true);
      return () => {
        wallListeners.delete(listener);
        broker.watchWall(wallListeners.size > 0);
      };
    },
  };
}
