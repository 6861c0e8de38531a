import { bindArguments } from '../arguments.js';
import { realm } from '../host/realm.js';
import { postTask } from './post-task.js';

interface Immediates {
  lastId: number;
  pending: Set<number>;
}

/** Shared, so that the polyfill and an imported copy accept each other's ids. */
function immediates(): Immediates {
  return (realm<{ immediates: Immediates }>().immediates ??= { lastId: 0, pending: new Set() });
}

/**
 * Calls back in a later task, with no minimum delay and no throttling in a hidden tab. Returns an
 * id for `clearImmediate`.
 */
export function setImmediate<Args extends unknown[]>(
  callback: (...args: Args) => unknown,
  ...args: Args
): number {
  const task = bindArguments(callback, args);
  const table = immediates();
  const id = ++table.lastId;
  table.pending.add(id);
  postTask(() => table.pending.delete(id) && task());
  return id;
}

/** Cancels an immediate that has not started. Any other value is ignored. */
export function clearImmediate(id?: number | null): void {
  immediates().pending.delete(id as number);
}
