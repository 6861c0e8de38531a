import { bindArguments, type Callback } from '../arguments.js';
import { isBrowser } from '../host/platform.js';
import { realm } from '../host/realm.js';
import { hostWait } from '../host/timers.js';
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

/** Node's own `setImmediate` has this mark, which tells it from ours and from other polyfills. */
function hasNativeImmediate(): boolean {
  const native: unknown = globalThis.setImmediate;
  return typeof native === 'function' && Symbol.for('nodejs.util.promisify.custom') in native;
}

/** Remembered once it is true, because looking for globals that are missing is slow. */
let usesMessages = false;

/** On a server each task is a native one, and so stays with its request. */
function runLater(task: () => void): void {
  usesMessages ||= isBrowser() && !hasNativeImmediate();
  if (usesMessages) postTask(task);
  else if (hasNativeImmediate()) globalThis.setImmediate(task);
  else hostWait(task, 0);
}

/**
 * Calls `callback` in a later task of the event loop, with no minimum delay and no throttling in a
 * hidden tab. Returns an id for `clearImmediate`.
 *
 * Callbacks run in the order in which you queued them, and microtasks run between them. With
 * Zone.js, a callback runs in the zone that queued it.
 *
 * @example
 * for (const part of parts) {
 *   process(part);
 *   await new Promise(setImmediate); // lets the page handle input and render
 * }
 */
export function setImmediate(callback: Callback<[value: void]>): number;
export function setImmediate<Args extends unknown[]>(
  callback: Callback<Args>,
  ...args: Args
): number;
export function setImmediate(callback: Callback, ...args: []): number {
  return addImmediate(bindArguments('setImmediate', callback, args));
}

/** `setImmediate` without the check of its argument, which the polyfill does not need. */
export function addImmediate(callback: () => unknown): number {
  const task = inCallersZone(callback);
  const table = immediates();
  table.lastId++;
  const id = table.lastId;
  table.pending.add(id);
  runLater(() => table.pending.delete(id) && task());
  return id;
}

/** Cancels a `setImmediate` callback that has not started yet. Any other value is ignored. */
export function clearImmediate(id?: number | string | null): void {
  immediates().pending.delete((typeof id === 'string' ? Number(id) : id) as number);
}
