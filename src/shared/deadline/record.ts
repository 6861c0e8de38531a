// Pure functions on the record of a deadline, which `sharedTimeout` and `idleTimeout` have in common.
import type { IdleRecord } from '../format.js';
import { SET_BACK, type RecordRules } from '../membership/replica.js';
import { decisionOrderOf, isOrderUnknown } from '../older-formats.js';

/** A login lasts this long if no tab knows the delay yet. */
const PROVISIONAL_DELAY = 15 * 60_000;

/**
 * A run of calls of `reschedule`, or of the user's activity: when the first and the last came, and
 * the last delay.
 */
export interface Move {
  readonly type: 'reschedule' | 'activity';
  readonly firstAt: number;
  readonly lastAt: number;
  readonly delay: number;
}

/** A call of `restart()` or `expire()`. */
export interface Decision {
  readonly type: 'restarted' | 'expired';
  readonly at: number;
  /** This is greater than the order of every decision that the calling tab knew of. */
  readonly order: number;
  readonly delay: number | undefined;
}

/** A tab has joined an idle timeout with this delay, or has changed to it. */
export interface DelayChange {
  readonly type: 'delay';
  readonly at: number;
  readonly delay: number;
}

/** Something that changes a deadline. It `isHeard` if it happened in another tab. */
export type Call = (Move | Decision | DelayChange) & { readonly isHeard?: boolean };

function applyMove(record: IdleRecord, move: Move & Call, now: number): IdleRecord {
  const { date, movedAt } = record;
  // The latest call of any tab wins. One from the future was made before the clock was set back.
  const isLatest =
    move.lastAt > movedAt || (move.lastAt === movedAt ? !move.isHeard : movedAt > now);
  if (record.isOver || move.firstAt >= date || !isLatest) return record;
  const from = Math.min(move.lastAt, now);
  // Activity may be stored after a change of the delay that it came before, and must not undo that.
  const next =
    move.type === 'activity'
      ? Math.max(date, from + (record.delay ?? move.delay))
      : from + move.delay;
  return { ...record, date: next, movedAt: move.lastAt, newSince: 0 };
}

function applyDecision(record: IdleRecord, call: Decision & Call, now: number): IdleRecord {
  const { at } = call;
  const { decidedAt = 0 } = record;
  const latest = decisionOrderOf(record);
  const isExpiry = call.type === 'expired';
  const isStored = decidedAt === at && (isExpiry ? record.isOver : record.endedAt !== at);
  // A tab that has just joined knows no order. For it, a decision from the future is an earlier one.
  const isOvertaken = call.isHeard || (decidedAt > at && decidedAt <= now);
  if (call.order <= latest && (isStored || isOvertaken)) return record;
  const decided = {
    ...record,
    decidedAt: at,
    order: Math.max(call.order, latest + 1),
    newSince: 0,
  };
  const from = Math.min(at, now);
  if (isExpiry) return { ...decided, endedAt: at, date: Math.min(record.date, from), isOver: true };
  const delay = record.delay ?? call.delay;
  const date = from + (delay ?? PROVISIONAL_DELAY);
  return { ...decided, ...(delay && { delay }), movedAt: at, date, isOver: false };
}

/** A longer delay counts from the last activity, and a shorter one from the change at the latest. */
function applyDelay(record: IdleRecord, { at, delay }: DelayChange, now: number): IdleRecord {
  const from = Math.min(at, now);
  // An expired record keeps its deadline, and takes the delay for the next login.
  if (record.isOver || record.date <= from) {
    return (record.delay ?? delay) === delay ? record : { ...record, delay };
  }
  const { movedAt } = record;
  const latest = Math.max(from, Math.min(movedAt, now)) + delay;
  const date = Math.min(Math.max(record.date, movedAt + delay), latest);
  return date === record.date && delay === record.delay ? record : { ...record, date, delay };
}

/** Returns the record after the calls, and marks a deadline that has passed. */
export function applyCalls(record: IdleRecord, calls: readonly Call[], now: number): IdleRecord {
  const next = calls.reduce((each, call) => {
    if ('lastAt' in call) return applyMove(each, call, now);
    return call.type === 'delay' ? applyDelay(each, call, now) : applyDecision(each, call, now);
  }, record);
  return next.isOver || next.date > now ? next : { ...next, isOver: true };
}

/**
 * A record that is missing or new decides nothing. Only calls do, and the later call wins.
 *
 * So after storage was cleared, the latest login or logout that any page remembers applies. If no
 * page remembers a logout, even an earlier page that returns from the back/forward cache is active.
 */
function restore(own: IdleRecord, found: IdleRecord | undefined, now: number): IdleRecord {
  if (!found) return own;
  if (found.decidedAt && isOrderUnknown(own, now)) return found;
  const lead = decisionOrderOf(own) - decisionOrderOf(found);
  if (lead < 0 || (!lead && (found.isOver || found.decidedAt !== own.decidedAt))) return found;
  if (own.isOver) return own;
  const { date, movedAt } = found;
  const isNew = found.newSince === movedAt && movedAt !== own.movedAt;
  if (isNew || (movedAt < own.movedAt && date < own.date)) return own;
  if (!lead) return found;
  // The user has been active on a page that did not know of the login.
  return found.isOver ? own : { ...own, date, movedAt, newSince: 0 };
}

/** Returns the rules for the record of a deadline that starts `delay` milliseconds ahead. */
export function deadlineRules(delay: number, fields?: object): RecordRules<IdleRecord> {
  return {
    create: (now) => ({ date: now + delay, movedAt: now, newSince: now, isOver: false, ...fields }),
    isValid: ({ date, movedAt, isOver, delay = 1, decidedAt = 0, order = 0 }) =>
      [date, movedAt, delay, decidedAt, order].every(Number.isFinite) &&
      Math.min(date, delay) > 0 &&
      typeof isOver === 'boolean',
    // The time of the last move stays before that of any move since the clock was set back.
    shift: ({ date, movedAt }, by) => ({ date: date + by, movedAt: movedAt + by - SET_BACK }),
    restore,
  };
}
