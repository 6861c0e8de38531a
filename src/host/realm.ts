/** The host functions that `install()` replaces. */
export type TimerFunctions = Pick<
  typeof globalThis,
  'setTimeout' | 'clearTimeout' | 'setInterval' | 'clearInterval'
>;

export interface Realm {
  /** The host's own functions, while ours stand in their place. */
  nativeTimers?: TimerFunctions;
  /** The latest timer id, of any service. */
  lastId?: number;
}

let shared: Realm | undefined;

/**
 * One object for each global scope, shared by every entry and module format of the package. `Slots`
 * names what else the caller keeps there. Raise the number in the key when any of it changes shape.
 */
export function realm<Slots = unknown>(): Realm & Partial<Slots> {
  shared ??= (globalThis as Record<symbol, Realm>)[Symbol.for('wakeful-timers/1')] ??= {};
  return shared as Realm & Partial<Slots>;
}
