import { aCount, aSpan, check, checkOptions, checkedLater } from './arguments.js';
import { toFiniteTime, type DateInput } from './dates.js';
import { place, remove, type HeapNode } from './common/heap.js';
import type { Clock } from './host/clock-types.js';
import { nextId } from './host/realm.js';
import { configureService } from './service/controls.js';
import { endSince } from './service/lifetime.js';
import { defaultService } from './service/service.js';
import { messageChannel } from './tasks/messages.js';

/** The options that `createVirtualClock` accepts. */
export interface VirtualClockOptions {
  /**
   * The date at which the simulated system clock starts. The default is the real date. `now()`
   * always starts at 0.
   */
  date?: DateInput;
  /**
   * The clock throws after this many steps in one `runAll()`, or at one instant, so that an endless
   * timer cannot hang a test. The default is 100,000.
   */
  loopLimit?: number;
}

/**
 * A clock for tests, which moves only when you tell it to. If a timer's callback throws, the method
 * that ran it throws that error after the other callbacks have run.
 *
 * An `interval` or a `countdown` is the exception. It still sends its errors to its `onError`
 * option, or else to `reportError`.
 */
export interface VirtualClock extends Clock {
  /**
   * Makes the package's timer functions use this clock. Real timers that are already pending stay in
   * real time. For `createTimers`, pass `{ clock }` instead.
   */
  install(): void;
  /**
   * Cancels everything that was started since `install()`, and restores the previous clock.
   *
   * Running handles are cleared permanently. To use one again in a later test, call its `stop()`
   * first.
   */
  uninstall(): void;
  /** Moves time forward, and runs each timer at its deadline. */
  advance(ms: number): void;
  /** Works like `advance`, and lets promises settle between callbacks. */
  advanceAsync(ms: number): Promise<void>;
  /** Advances to the next callback, and runs what is due then. */
  runNext(): void;
  /** Works like `runNext`, and lets promises settle between callbacks. */
  runNextAsync(): Promise<void>;
  /** Advances until no timer is left to fire. An endless interval makes this throw at `loopLimit`. */
  runAll(): void;
  /** Works like `runAll`, and lets promises settle between callbacks. */
  runAllAsync(): Promise<void>;
  /**
   * Moves time forward without running any timer, like a busy or frozen page, or a system sleep on
   * Windows.
   */
  stall(ms: number): void;
  /** Moves only the simulated system clock forward, like a system sleep on macOS or Linux. */
  sleep(ms: number): void;
  /** Sets the simulated system clock, forward or back. */
  setDate(date: DateInput): void;
}

interface Wait extends HeapNode {
  callback: () => void;
}

/** Returns a function that waits for a real task, and so for the end of every promise chain. */
function createTaskWaiter(): () => Promise<void> {
  const waiting: (() => void)[] = [];
  const resume = (): void => waiting.shift()?.();
  // A port, because fake timers leave it alone.
  const request = messageChannel({ onLane: resume }) ?? (() => setTimeout(resume, 0));
  return () =>
    new Promise((resolve) => {
      waiting.push(resolve);
      request();
    });
}

let nextTask: (() => Promise<void>) | undefined;

/**
 * Creates a virtual clock, so that tests of timers need no waiting.
 *
 * @example
 * const clock = createVirtualClock();
 * clock.install();
 * setTimeout(refresh, 60_000);
 * clock.advance(60_000); // refresh has run
 * clock.uninstall();
 */
export function createVirtualClock(options: VirtualClockOptions = {}): VirtualClock {
  checkOptions('createVirtualClock', options, { date: checkedLater, loopLimit: aCount });
  const { date = Date.now(), loopLimit = 100_000 } = options;
  const waits: Wait[] = [];
  const jumpListeners = new Set<() => void>();
  let now = 0;
  let wallOffset = toFiniteTime('createVirtualClock', 'options.date', date);
  let lastId = 0;
  let undoInstall: (() => void) | undefined;

  /** Runs the waits up to `end`, and yields around each. */
  function* steps(end: number): Generator<void, void> {
    const errors: unknown[] = [];
    let count = 0;
    yield;
    for (
      let first = waits[0];
      first && first.deadline <= Math.min(end, Number.MAX_VALUE);
      first = waits[0]
    ) {
      // A bounded advance can run away only while time stands still.
      if (first.deadline > now && end < Infinity) count = 0;
      if (++count > loopLimit) {
        throw new Error(
          `The timers are still running after ${loopLimit} steps. Clear any endless interval, or raise options.loopLimit.`,
        );
      }
      now = Math.max(now, first.deadline);
      remove(waits, first);
      try {
        first.callback();
      } catch (error) {
        errors.push(error);
      }
      yield;
    }
    if (end < Infinity) now = Math.max(now, end);
    if (errors.length) throw errors[0];
  }

  function run(end: number): void {
    for (const walk = steps(end); !walk.next().done;);
  }

  async function runAsync(end: number): Promise<void> {
    nextTask ??= createTaskWaiter();
    for (const walk = steps(end); !walk.next().done;) await nextTask();
  }

  function after(caller: string, ms: number): number {
    check(caller, 'ms', ms, aSpan);
    return now + ms;
  }

  function earliest(): number {
    const deadline = waits[0]?.deadline ?? Infinity;
    return deadline < Infinity ? Math.max(deadline, now) : now;
  }

  function jump(ms: number): void {
    wallOffset += ms;
    for (const listener of [...jumpListeners]) listener();
  }

  const clock: VirtualClock = {
    now: () => now,
    wallNow: () => now + wallOffset,
    wait(callback, delay) {
      const wait = { id: ++lastId, deadline: now + delay, index: -1, callback };
      place(waits, wait);
      return () => remove(waits, wait);
    },
    onWallJump(listener) {
      jumpListeners.add(listener);
      return () => void jumpListeners.delete(listener);
    },

    install() {
      if (undoInstall) return;
      const service = defaultService();
      const { clock: previous, backend } = service.settings.options;
      const lastOldId = nextId();
      // A new object each time, so that each test counts as being on a clock of its own.
      const installedClock = Object.assign(Object.create(clock) as Clock, {
        leavesRealTimers: true,
      });
      // The worker stops, so the real timers that are pending go to native timers, and stay there.
      configureService(service, { backend: 'native' });
      configureService(service, { backend, clock: installedClock });
      undoInstall = () => {
        endSince(service, lastOldId);
        configureService(service, { clock: previous });
      };
    },
    uninstall() {
      undoInstall?.();
      undoInstall = undefined;
    },

    advance: (ms) => run(after('advance', ms)),
    advanceAsync: (ms) => runAsync(after('advanceAsync', ms)),
    runNext: () => run(earliest()),
    runNextAsync: () => runAsync(earliest()),
    runAll: () => run(Infinity),
    runAllAsync: () => runAsync(Infinity),
    stall(ms) {
      now = after('stall', ms);
    },
    sleep(ms) {
      check('sleep', 'ms', ms, aSpan);
      jump(ms);
    },
    setDate(to) {
      jump(toFiniteTime('setDate', 'date', to) - clock.wallNow());
    },
  };
  return clock;
}
