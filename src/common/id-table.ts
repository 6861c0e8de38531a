/**
 * A map from id to value, as 256 small maps. Consecutive ids share one, so with a million timers
 * the part in use stays in the processor's cache, and growing never rehashes them all.
 */
export type IdTable<Value> = Map<number, Value>[];

/** The part of the table that holds this id. */
export function partFor<Value>(table: IdTable<Value>, id: number): Map<number, Value> {
  const index = (id >> 10) & 255;
  table[index] ??= new Map<number, Value>();
  return table[index];
}
