import { LONGEST_TIMEOUT, ROUNDING } from '../common/protocol.js';
import { forgetOwnTimer, noteOwnTimer } from './own-timers.js';
import { realm } from './realm.js';

/** A set of timer functions: the host's own, or a fake clock's. */
export interface HostTimers {
  setTimeout: (callback: () => void, delay: number) => unknown;
  clearTimeout: (id: never) => void;
  setInterval: (callback: () => void, delay: number) => unknown;
  clearInterval: (id: never) => void;
}

interface Slots {
  isCallingHost: boolean;
}

/**
 * Calls a global function of the host. It may be our own replacement, or a wrapper or a fake clock
 * around that; a replacement that such a call reaches passes it on.
 */
export function callHost<Args extends unknown[], Result>(
  hostFunction: (...args: Args) => Result,
  ...args: Args
): Result {
  const slots = realm<Slots>();
  const wasCallingHost = slots.isCallingHost;
  slots.isCallingHost = true;
  try {
    return hostFunction(...args);
  } finally {
    slots.isCallingHost = wasCallingHost;
  }
}

export function isCallingHost(): boolean {
  return !!realm<Slots>().isCallingHost;
}

/** A delay as host timers take it, rounded up. One that would overflow ends early. */
export function toHostDelay(delay: number): number {
  return Math.min(Math.max(Math.ceil(delay - ROUNDING), 0), LONGEST_TIMEOUT);
}

/** The same, rounded down, as native timers and fake clocks do it. */
export function wholeDelay(delay: number): number {
  return toHostDelay(Math.floor(delay + ROUNDING));
}

/**
 * A timeout of the host's, never one of ours. Returns a function that cancels it.
 *
 * A test's stub may call back before it returns. Unless the delay is 0, that call is ignored, because
 * such waits are checks that would set each other without end.
 */
export function hostWait(
  callback: () => void,
  delay: number,
  { setTimeout, clearTimeout }: HostTimers = globalThis,
): () => void {
  let mayCall = delay <= 0;
  let id: unknown = undefined;
  function fire(): void {
    forgetOwnTimer(id);
    if (mayCall) callback();
  }
  id = callHost(setTimeout, fire, toHostDelay(delay));
  noteOwnTimer(id);
  mayCall = true;
  return () => {
    mayCall = false;
    clearOnHost(clearTimeout, id);
  };
}

/** Clears a host timer, whose fake clock may have been removed. */
export function clearOnHost(clear: HostTimers['clearTimeout'], id: unknown): void {
  forgetOwnTimer(id);
  try {
    callHost(clear, id as never);
  } catch {
    // Jasmine's functions throw once its clock is uninstalled. Its timers have gone by then.
  }
}
