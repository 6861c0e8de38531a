import { realm } from './realm.js';

interface Slots {
  turn: object;
}

/** Calls back in a microtask of the engine's own, which neither Zone.js nor a fake clock can hold. */
export async function afterScript(callback: () => void): Promise<void> {
  // eslint-disable-next-line @typescript-eslint/await-thenable
  await undefined;
  callback();
}

function endTurn(): void {
  realm<Slots>().turn = undefined;
}

/**
 * Marks the running script, and returns its mark, which lasts until microtasks next drain. A wake-up
 * that finds the mark has no task of its own: Firefox delivers events inside a synchronous request,
 * and Zone.js, jsdom and fake clocks call one listener after another from JavaScript.
 */
export function markTurn(): object {
  const slots = realm<Slots>();
  if (!slots.turn) {
    slots.turn = {};
    void afterScript(endTurn);
  }
  return slots.turn;
}

/** Marks one call, without the cost of a microtask. It is for a call that is known to have a task of its own. */
export function markCall(call: () => void): void {
  realm<Slots>().turn = {};
  try {
    call();
  } finally {
    endTurn();
  }
}

/** The mark of a script that is still running, or whose microtasks have yet to drain. */
export function markedTurn(): object | undefined {
  return realm<Slots>().turn;
}
