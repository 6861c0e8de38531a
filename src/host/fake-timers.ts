/**
 * Recognises a test's fake timers, and reads their time. docs/testing.md describes what most users
 * need. These are the rarer cases.
 *
 * From one test to the next:
 *
 * - A fake clock that is reset, as by `clearAllTimers()`, counts as a new clock. Faking only
 *   `Date`, or adding a spy, does not make a new clock.
 * - A new clock cannot be detected with Jest's legacy timers, or with `node:test` if `Date` is
 *   real. With Jasmine and Bun, it is detected only if the time has gone back. A throttled function
 *   still recovers, but its first call can wait for its delay.
 * - A timer that a test leaves behind counts toward `maxTimers` until it is cleared.
 * - An idle timeout's `extend()` and `restart()` move it to the current clock, but activity does
 *   not.
 * - A `nextTick` callback whose fake clock was removed or reset runs with the next one that is
 *   queued.
 *
 * Clocks that do not mark their functions:
 *
 * - The time of Jasmine and `node:test` is read from `Date`. Setting the date forward reduces
 *   `remaining`, and setting it back counts as a new clock.
 * - Jest's legacy timers and unknown tools look like real timers until one fires. Until then, the
 *   time that the test really takes is subtracted from `remaining`, and from a wait that is paused
 *   or changed. The same is true of Jasmine and `node:test` in jsdom or a browser, unless `Date` is
 *   faked.
 *
 * If a test fakes only one thing:
 *
 * - `setInterval` drives intervals with a fixed period. In a real browser, this needs Sinon.
 * - `setTimeout` drives intervals too, if the fake is Sinon's or the test runs in Node.
 * - A fake `Date` is followed by the dates that are set afterwards, until it is removed.
 * - A fake `Date.now` is followed by all dates, as if the system clock had been changed.
 * - A fake `performance` makes a real browser use native timers, if the worker has not started yet.
 *
 * If `setTimeout` is a stub that calls its callback at once:
 *
 * - Timeouts, `sleep`, `debounce` and lists of delays take no time. Their callbacks run before the
 *   handle has been returned, and a `for await` loop misses their ticks.
 * - `withTimeout`, and each request of a `serverClock`, time out at once.
 * - Dates, and fixed periods in rate mode, wait in real time. So does any handle after it has fired
 *   100 times, so that an endless interval cannot hang the test.
 */
import { isRunning } from './coarse-clock.js';
import { isDateSpied, isSpy } from './spy.js';
import type { HostTimers } from './timers.js';
import { currentZone } from './zone.js';

/**
 * The time of a test's fake clock, from when it is turned on until it is reset. This object is also
 * the clock's identity: after a reset there is another.
 */
export interface FakeTime {
  /** Never goes backwards. */
  now(): number;
  /** Whether the clock has dropped its timers or gone back, and so belongs to another test. */
  wasReset(): boolean;
  /** Call this after setting a timer, because Sinon creates its queue only then. */
  noteQueue(): void;
  /** How far ahead of `now()` the time was for the timer that fired last. */
  lead: number;
}

/** The clock that Sinon puts on each function that it fakes. Vitest and Jest use it too. */
interface SinonClock {
  performance?: { now(): number };
  /** The names of the globals that it has faked. */
  methods?: string[];
}

/** Bun's mark has the same name as Sinon's, and is `true`. */
interface Marked {
  clock?: SinonClock | true;
}

/** What Angular's `fakeAsync` puts in its zone. */
interface FakeAsyncSpec {
  getCurrentTickTime(): number;
}

const times = new WeakMap<object, FakeTime>();
let knownFakeNow: unknown;

/** `timers` is Sinon's queue, which `reset()` and Jest's `clearAllTimers()` replace. */
function timeOf(clock: object & { timers?: unknown }, read: () => number): FakeTime {
  const known = times.get(clock);
  if (known && !known.wasReset()) return known;
  let latest = read();
  let queue = clock.timers;
  const time = {
    now() {
      latest = Math.max(latest, read());
      return latest;
    },
    wasReset: () => read() < latest || (!!queue && queue !== clock.timers),
    noteQueue() {
      queue ??= clock.timers;
    },
    lead: 0,
  };
  times.set(clock, time);
  return time;
}

/** Jest's spy hides the mark of the function under it. The clock's other functions still have it. */
function markOf(timers: HostTimers, name: keyof HostTimers): Marked['clock'] {
  const { clock } = timers[name] as Marked;
  if (clock || !isSpy(timers[name])) return clock;
  return [timers.clearTimeout, timers.setInterval, timers.clearInterval, Date]
    .map((other) => (other as { clock?: SinonClock }).clock)
    .find((other) => other?.methods?.includes(name));
}

/** The time of the fake clock that one of the functions belongs to, if that clock marks itself. */
export function markedTimeOf(timers: HostTimers, name: keyof HostTimers): FakeTime | undefined {
  const mark = markOf(timers, name);
  if (mark === true) return timeOf(timers[name], () => performance.now());
  // Some set-ups leave the global `performance` real.
  if (mark) return timeOf(mark, () => (mark.performance ?? performance).now());
  const spec = currentZone()?.get('FakeAsyncTestZoneSpec') as FakeAsyncSpec | undefined;
  if (spec) return timeOf(spec, () => spec.getCurrentTickTime());
  // Playwright's `page.clock`.
  return '__pwClock' in globalThis ? timeOf(performance, () => performance.now()) : undefined;
}

/** The time of a fake clock that has no mark. It can be read only if `Date` is faked too. */
export function unmarkedTimeOf(timerFunction: object): FakeTime {
  if (!isDateFaked()) return timeOf(timerFunction, () => 0);
  const fakeDate = Date;
  // Differences between whole dates would be too coarse to hold a delay's fraction.
  const start = fakeDate.now();
  return timeOf(fakeDate, () => fakeDate.now() - start);
}

/** Whether `setTimeout` returned this from the fake clock of Jasmine or `node:test`. */
export function isFakeTimer(timer: unknown): boolean {
  // A browser's own ids are 32-bit integers.
  if (typeof timer === 'number') return timer >= 1e12;
  return 'runAt' in Object(timer) || timer?.constructor?.name === 'FakeTimeout';
}

/**
 * Whether `Date` is a fake clock's. Sinon and Playwright mark theirs, and any other stands still.
 * One that an extension has replaced keeps running, and a spy counts as the system clock.
 */
export function isDateFaked(): boolean {
  if ('isFake' in Date) return true;
  if (isDateSpied()) return false;
  if (Date.now === knownFakeNow) return true;
  if (String(Date.now).includes('[native code]') || isRunning(() => Date.now())) return false;
  knownFakeNow = Date.now;
  return true;
}
