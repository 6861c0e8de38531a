/**
 * The ids of the native timers that the package has set for itself, in a browser. Pages clear all
 * their timers by counting down from a new id, and the installed clear functions leave these alone.
 */
import { isBrowser } from './platform.js';
import { realm } from './realm.js';

const slots = realm<{ ownTimerIds: Set<unknown> }>;

export function noteOwnTimer(id: unknown): void {
  // A test's stub may return 0. In workerd, each request has a series of ids of its own.
  if (typeof id !== 'number' || !id || !isBrowser()) return;
  slots().ownTimerIds ??= new Set();
  slots().ownTimerIds?.add(id);
}

export function forgetOwnTimer(id: unknown): void {
  slots().ownTimerIds?.delete(id);
}

export function isOwnTimer(id: number): boolean {
  return !!slots().ownTimerIds?.has(id);
}
