import { aFunction, aSignal, aSpan, check, checkFunction } from '../../arguments.js';
import { readOptions } from '../../timers/mistakes.js';
import type { Message, TimeoutRecord } from '../format.js';
import { Member, type SharedOptions } from '../membership/member.js';
import {
  applyHandedMove,
  applyMove,
  isMove,
  timeoutRules,
  WRITE_PERIOD,
  type Move,
} from './moves.js';
import type { Tab } from '../page/tab.js';

/** The handle that `sharedTimeout` returns. You can pass its methods around without binding them. */
export interface SharedTimeout {
  /**
   * The number of milliseconds until the deadline, as far as this tab knows. It is 0 once the
   * timeout has fired or this tab has left.
   */
  readonly remaining: number;
  /**
   * Moves the deadline to `delay` milliseconds from now, in all tabs. It does nothing if the deadline
   * has passed. The default is the last delay that this tab gave.
   */
  readonly reschedule: (delay?: number) => void;
  /** Stops the timeout in this tab. The deadline stays in place for other tabs and after a reload. */
  readonly clear: () => void;
  /** Stops the timeout in this tab and deletes the stored deadline. Resolves when it is deleted. */
  readonly forget: () => Promise<void>;
}

/** A move that storage does not have yet. It is `tried` once a write has failed. */
interface PendingMove extends Move {
  state: 'waiting' | 'tried';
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
  options = readOptions(options, { onError: aFunction, signal: aSignal });
  let lastDelay = delay;
  let move: PendingMove | undefined;
  let nextWriteAt = 0;

  const member = new Member<TimeoutRecord>(
    tab,
    name,
    {
      ...timeoutRules(delay),
      look,
      hear,
      onCreate: announce,
      onHide: handOver,
    },
    options,
  );

  /** Tells the other tabs to read the record again. */
  function announce(): void {
    member.post({ type: 'moved' });
  }

  /** Asks the other tabs to store this tab's move, since this page may be gone before it can. */
  function handOver(): void {
    if (move) member.post({ type: 'move', value: move });
  }

  function hear({ type, value }: Message): void {
    if (type === 'move' && isMove(value)) void member.queue(() => storeForOther(value));
    if (type === 'move' || type === 'moved') member.look();
  }

  async function storeForOther(theirs: Move): Promise<void> {
    let isChanged = false;
    const isShared = await member.change((record, now) => {
      const next = applyHandedMove(record, theirs, now);
      isChanged = next !== record;
      return next;
    });
    if (isShared && isChanged) announce();
  }

  /** Brings this tab's move and the stored deadline together. */
  async function settle(): Promise<void> {
    const made = move;
    const isShared = await member.change((record, now) => applyMove(record, made, now));
    if (!made) return;
    const now = member.now();
    nextWriteAt = now + Math.min(WRITE_PERIOD, (member.record.date - now) / 4);
    made.state = 'tried';
    if (!isShared) return;
    if (move === made) move = undefined;
    announce();
  }

  async function look(): Promise<void> {
    await settle();
    if (member.record.isOver) await member.callUser(fire);
    else planLook();
  }

  function fire(): void {
    if (!member.isJoined) return;
    member.clear();
    Promise.resolve(callback()).catch((error: unknown) => member.report(error));
  }

  function planLook(): void {
    const { date } = member.record;
    if (move?.state !== 'waiting') return member.lookAt(date);
    const isSooner = move.lastAt + move.delay < date;
    member.lookAt(isSooner ? 0 : Math.min(nextWriteAt, member.now() + WRITE_PERIOD, date));
  }

  return {
    get remaining() {
      const date = move?.state === 'waiting' ? move.lastAt + move.delay : member.record.date;
      return member.isJoined ? Math.max(0, date - member.now()) : 0;
    },

    reschedule(next = lastDelay) {
      check(next, 'delay', aSpan);
      if (!member.isJoined) return;
      member.followCaller();
      const now = member.now();
      // The tab was frozen before it could write, and the deadline that it asked for has passed.
      if (move && now >= move.lastAt + move.delay && move.delay > 0) return;
      const isPlanned = move?.state === 'waiting' && next >= lastDelay;
      const isSooner = next < lastDelay || now + next < member.record.date;
      lastDelay = next;
      move = { firstAt: move?.firstAt ?? now, lastAt: now, delay: next, state: 'waiting' };
      if (isPlanned) return;
      if (isSooner) handOver();
      planLook();
    },

    clear() {
      if (member.isJoined && move) void member.queue(settle);
      member.clear();
    },
    forget: () => member.forget(),
  };
}
