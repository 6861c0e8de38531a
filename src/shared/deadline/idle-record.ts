import type { TimeoutRecord } from '../format.js';
import type { Rules } from '../membership/member.js';
import { applyMove, timeoutRules, type Move } from './moves.js';
import type { IdleSnapshot } from './idle-types.js';

/** A shared timeout's record, with the fields that `restart()` and `expire()` add. */
export interface IdleRecord extends TimeoutRecord {
  /** When `restart()` or `expire()` was last called. An earlier call that arrives late is ignored. */
  readonly decidedAt?: number;
  /** When `expire()` was last called. It outlives a restart, for tabs that slept through both. */
  readonly endedAt?: number;
}

export interface Timing {
  readonly delay: number;
  readonly warnBefore: number;
}

/** A call of `restart()` or `expire()`. */
export interface Command {
  readonly type: 'restart' | 'expire';
  readonly at: number;
}

/** The calls, and the activity after them, that storage does not have yet. */
export interface Unstored {
  readonly commands: readonly Command[];
  readonly move?: Move | undefined;
}

/** The snapshot changes this often during the warning. */
const STEP = 1000;

export function idleRules(delay: number): Omit<Rules<IdleRecord>, 'look' | 'hear'> {
  const rules = timeoutRules(delay);
  // A tab of the previous release that has seen these fields rejects a record without them.
  return { ...rules, create: (now) => ({ ...rules.create(now), decidedAt: 0, endedAt: 0 }) };
}

export function applyCommand(
  record: IdleRecord,
  { type, at }: Command,
  delay: number,
  now: number,
): IdleRecord {
  const { decidedAt = 0 } = record;
  // A decision from the future was made before the clock was set back.
  if (decidedAt > at && decidedAt <= now) return record;
  const from = Math.min(at, now);
  return type === 'restart'
    ? { ...record, decidedAt: at, movedAt: at, date: from + delay, isOver: false }
    : { ...record, decidedAt: at, endedAt: at, date: Math.min(record.date, from), isOver: true };
}

export function applyUnstored(
  record: IdleRecord,
  { commands, move }: Unstored,
  delay: number,
  now: number,
): IdleRecord {
  const decided = commands.reduce((each, call) => applyCommand(each, call, delay, now), record);
  return applyMove(decided, move, now);
}

/** Only a record that is marked as over is expired, because another tab may still move its date. */
export function snapshotOf(
  { date, isOver }: IdleRecord,
  { delay, warnBefore }: Timing,
  now: number,
): IdleSnapshot {
  if (isOver) return { state: 'expired', remaining: 0 };
  if (!warnBefore || date - now > warnBefore) return { state: 'active', remaining: delay };
  return { state: 'warning', remaining: Math.max(1, Math.ceil((date - now) / STEP)) * STEP };
}

/** Returns when the snapshot of a record that is not over will next change. */
export function nextChangeOf(record: IdleRecord, timing: Timing, now: number): number {
  const { state, remaining } = snapshotOf(record, timing, now);
  return record.date - (state === 'active' ? timing.warnBefore : remaining - STEP);
}
