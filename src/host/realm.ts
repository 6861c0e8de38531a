/** What every copy of the package on a page shares, whatever its version. */
export interface Realm {
  /** The latest timer id, of any service. */
  lastId?: number;
}

let shared: Realm | undefined;

/**
 * One object for each global scope, shared by every entry, module format and version of the package.
 * `Slots` names what else the caller keeps there. A slot never changes its shape: a new shape takes
 * a new name. Earlier versions use `service`, `twoBackendService`, `serviceWithAliases`,
 * `serviceWithTimelines`, `nativeTimers`, `joinInstallation`, `joinTimers`, `joinTimerGlobals`,
 * `joinGlobalTimers`, `joinFrames` and `frames`.
 */
export function realm<Slots = unknown>(): Realm & Partial<Slots> {
  if (!shared) {
    const scope = globalThis as Record<symbol, Realm>;
    const key = Symbol.for('wakeful-timers/1');
    scope[key] ??= {};
    shared = scope[key];
  }
  return shared as Realm & Partial<Slots>;
}

/** Far above native ids, which count from 1, and still a small integer to the engines. */
const FIRST_ID = 2 ** 29;

/** Takes an id from the one pool. Ids rise, so they also tell what was made first. */
export function nextId(): number {
  const ids = realm();
  ids.lastId = (ids.lastId ?? FIRST_ID) + 1;
  return ids.lastId;
}
