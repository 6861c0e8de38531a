import { aFunction, aSignal, aSpan, check, checkFunction, checkOptions } from '../arguments.js';
import type { TimeoutRecord } from './format.js';
import { Member, type SharedOptions, type Tab } from './member.js';

/** What `sharedTimeout` returns. Its methods work detached. */
export interface SharedTimeout {
  /** Milliseconds until the date, as far as this tab knows. It is 0 once this tab has left. */
  readonly remaining: number;
  /**
   * Moves the date to `delay` ms from now for all tabs, unless it has passed. The default is the
   * last delay that this tab gave.
   */
  readonly reschedule: (delay?: number) => void;
  /** This tab leaves. The date stays. */
  readonly clear: () => void;
  /** This tab leaves, and the stored record is deleted. */
  readonly forget: () => Promise<void>;
}

/** A date that is far off is written no more often than this, however often it is moved. */
const WRITE_PERIOD = 1000;

/** Calls of `reschedule` that storage does not have yet. */
interface Move {
  firstAt: number;
  lastAt: number;
  delay: number;
}

export function joinTimeout(
  tab: Tab,
  name: string,
  callback: () => unknown,
  delay: number,
  options: SharedOptions = {},
): SharedTimeout {
  checkFunction(callback, 'callback');
  check(delay, 'delay', aSpan);
  checkOptions(options, { onError: aFunction, signal: aSignal });
  let lastDelay = delay;
  let move: Move | undefined;
  /** The latest move that has been through a look, shared or not. */
  let tried: Move | undefined;
  let nextWriteAt = 0;

  const member = new Member<TimeoutRecord>(
    tab,
    name,
    {
      kind: 'timeout',
      create: (now) => ({ date: now + delay, movedAt: now, isOver: false }),
      isPlausible: ({ date }) => date > 0,
      shift: ({ date }, by) => ({ date: date + by }),
      isSpent: ({ isOver }) => isOver,
      look,
      hear: ({ type }) => type === 'moved' && member.look(),
    },
    options,
  );

  /** Brings this tab's move and the stored date together. */
  async function settle(): Promise<void> {
    const made = move;
    const isShared = await member.change((record, now) => {
      if (record.isOver) return record;
      // The latest call of any tab wins. One from the future was made before the clock was set back.
      const wins =
        made &&
        made.firstAt < record.date &&
        (made.lastAt >= record.movedAt || record.movedAt > now);
      const next = wins
        ? { ...record, date: Math.min(made.lastAt, now) + made.delay, movedAt: made.lastAt }
        : record;
      return next.date > now ? next : { ...next, isOver: true };
    });
    if (!made) return;
    const now = member.now();
    nextWriteAt = now + Math.min(WRITE_PERIOD, (member.record.date - now) / 4);
    tried = made;
    if (!isShared) return;
    if (move === made) move = undefined;
    member.post('moved');
  }

  async function look(): Promise<void> {
    await settle();
    if (!member.isJoined) return;
    if (!member.record.isOver) return planLook();
    member.clear();
    member.see(Promise.resolve(callback()));
  }

  function planLook(): void {
    const { date } = member.record;
    if (!move || move === tried) return member.lookAt(date);
    const isSooner = move.lastAt + move.delay < date;
    member.lookAt(isSooner ? 0 : Math.min(nextWriteAt, member.now() + WRITE_PERIOD, date));
  }

  return {
    get remaining() {
      const date = move && move !== tried ? move.lastAt + move.delay : member.record.date;
      return member.isJoined ? Math.max(0, date - member.now()) : 0;
    },

    reschedule(next = lastDelay) {
      check(next, 'delay', aSpan);
      const now = member.now();
      // The tab was frozen before it could write, and the date that it asked for then has passed.
      if (move && now >= move.lastAt + move.delay && move.delay > 0) return;
      const isPlanned = move && move !== tried && next >= lastDelay;
      lastDelay = next;
      move = { firstAt: move?.firstAt ?? now, lastAt: now, delay: next };
      if (!isPlanned) planLook();
    },

    clear() {
      if (member.isJoined && move) void member.queue(settle);
      member.clear();
    },
    forget: member.forget,
  };
}
