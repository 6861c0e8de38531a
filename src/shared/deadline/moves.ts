// How the stored deadline of a timeout moves. `sharedTimeout` and `idleTimeout` both follow this.
import type { TimeoutRecord } from '../format.js';
import type { Rules } from '../membership/member.js';

/** A deadline that is far off is written no more often than this, however often it is moved. */
export const WRITE_PERIOD = 1000;

/** One or more calls of `reschedule`: when the first and the last were made, and the last delay. */
export interface Move {
  readonly firstAt: number;
  readonly lastAt: number;
  readonly delay: number;
}

export function isMove(value: unknown): value is Move {
  const { firstAt, lastAt, delay } = Object(value) as Move;
  return [firstAt, lastAt, delay].every(Number.isFinite) && delay >= 0;
}

/** Returns the record after a move, if there is one, and marks a deadline that has passed. */
export function applyMove(
  record: TimeoutRecord,
  move: Move | undefined,
  now: number,
): TimeoutRecord {
  if (record.isOver) return record;
  // The latest call of any tab wins. One from the future was made before the clock was set back.
  const wins =
    move && move.firstAt < record.date && (move.lastAt >= record.movedAt || record.movedAt > now);
  const next = wins
    ? { ...record, date: Math.min(move.lastAt, now) + move.delay, movedAt: move.lastAt }
    : record;
  return next.date > now ? next : { ...next, isOver: true };
}

/** Like `applyMove`, for a move that another tab has handed over because its page is going away. */
export function applyHandedMove(record: TimeoutRecord, move: Move, now: number): TimeoutRecord {
  // With the same time, the record has this move already, or something that came after it.
  return record.movedAt === move.lastAt ? record : applyMove(record, move, now);
}

/** Returns the rules for the record of a timeout that first fires after `delay` milliseconds. */
export function timeoutRules(delay: number): Omit<Rules<TimeoutRecord>, 'look' | 'hear'> {
  return {
    kind: 'timeout',
    create: (now) => ({ date: now + delay, movedAt: now, isOver: false }),
    isValid: ({ date, movedAt, isOver }) =>
      [date, movedAt].every(Number.isFinite) && date > 0 && typeof isOver === 'boolean',
    shift: ({ date }, by) => ({ date: date + by }),
    isSpent: ({ isOver }) => isOver,
  };
}
