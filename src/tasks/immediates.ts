import { bindArguments } from '../arguments.js';
import { realm } from '../host/realm.js';
import { inCallersZone } from '../host/zone.js';
import { postTask } from './post-task.js';

interface Immediates {
  lastId: number;
  pending: Set<number>;
}

/** Shared, so that the polyfill and an imported copy accept each other's ids. */
function immediates(): Immediates {
  const slots = realm<{ immediates: Immediates }>();
  slots.immediates ??= { lastId: 0, pending: new Set() };
  return slots.immediates;
}

/**
 * Calls back in a later task, with no minimum delay and no throttling in a hidden tab. Returns an
 * id for `clearImmediate`.
 */
export function setImmediate(callback: (value: void) => unknown): number;
export function setImmediate<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  ...args: Args
): number;
export function setImmediate(callback: () => unknown, ...args: []): number {
  const task = inCallersZone(bindArguments(callback, args));
  const table = immediates();
  table.lastId++;
  const id = table.lastId;
  table.pending.add(id);
  postTask(() => table.pending.delete(id) && task());
  return id;
}

/** Cancels an immediate that has not started. Any other value is ignored. */
export function clearImmediate(id?: number | null): void {
  immediates().pending.delete(id as number);
}
