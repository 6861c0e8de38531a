interface ZoneOfZoneJs {
  run<Result>(action: () => Result): Result;
  wrap<Callback>(callback: Callback, source: string): Callback;
  get(key: string): unknown;
}

type WithZoneJs = { Zone?: { root?: ZoneOfZoneJs; current?: ZoneOfZoneJs } };

/**
 * Zone.js ties a listener or a timer to the zone in which it was made. Ours serve every caller, so
 * they are made in the root zone, where they neither start a change detection nor hold a zone busy.
 */
export function outsideZones<Result>(action: () => Result): Result {
  const root = (globalThis as WithZoneJs).Zone?.root;
  return root ? root.run(action) : action();
}

export function currentZone(): ZoneOfZoneJs | undefined {
  return (globalThis as WithZoneJs).Zone?.current;
}

/** Ties a callback to the zone of the present caller, if there are zones. */
export function inCallersZone<Callback>(callback: Callback): Callback {
  return currentZone()?.wrap(callback, 'wakeful-timers') ?? callback;
}
