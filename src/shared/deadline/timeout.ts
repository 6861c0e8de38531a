import { aFunction, aSignal, aSpan, check, checkFunction } from '../../arguments.js';
import { readOptions } from '../../timers/mistakes.js';
import type { SharedOptions } from '../membership/member.js';
import type { Tab } from '../page/tab.js';
import { Deadline, WRITE_PERIOD } from './deadline.js';
import { deadlineRules, type Move } from './record.js';

/** The handle that `sharedTimeout` returns. You can pass its methods around without binding them. */
export interface SharedTimeout {
  /**
   * The number of milliseconds until the deadline, as far as this tab knows. Until storage has
   * answered, it counts down from `delay`. It is 0 once the timeout has fired or this tab has left.
   */
  readonly remaining: number;
  /**
   * Moves the deadline to `delay` milliseconds from now, in all tabs. It does nothing if the deadline
   * has passed. The default is the last delay that this tab gave.
   *
   * Repeated calls are stored about once a second, and more often near the deadline. If this tab
   * crashes, or closes while no other tab is open, the last second of calls can be lost. A call
   * that brings the deadline forward reaches the other open tabs even if this page navigates at
   * once.
   */
  readonly reschedule: (delay?: number) => void;
  /** Stops the timeout in this tab. The deadline stays in place for other tabs and after a reload. */
  readonly clear: () => void;
  /**
   * Stops the timeout in this tab and deletes the stored deadline. Resolves when it is deleted.
   *
   * It also works after the timeout has fired. If you then call `sharedTimeout` again, tabs that
   * are still joined switch to the new deadline.
   */
  readonly forget: () => Promise<void>;
}

export function joinTimeout(
  tab: Tab,
  name: string,
  callback: () => unknown,
  delay: number,
  options: SharedOptions = {},
): SharedTimeout {
  checkFunction('sharedTimeout', 'callback', callback);
  check('sharedTimeout', 'delay', delay, aSpan);
  options = readOptions('sharedTimeout', options, { onError: aFunction, signal: aSignal });
  let lastDelay = delay;
  let nextWriteAt = 0;

  const deadline = new Deadline(
    tab,
    name,
    { ...deadlineRules(delay), isSpent: ({ isOver }) => isOver, look },
    options,
  );
  const { member } = deadline;
  const waitingMove = (): Move | undefined =>
    deadline.waiting.find((call): call is Move => call === deadline.move);

  async function look(): Promise<void> {
    const { move } = deadline;
    await deadline.store();
    const { date, isOver } = member.record;
    const now = member.now();
    if (move) nextWriteAt = now + Math.min(WRITE_PERIOD, (date - now) / 4);
    if (isOver) await member.callUser(fire);
    else planLook();
  }

  function fire(): unknown {
    if (!member.isJoined) return undefined;
    member.clear();
    return callback();
  }

  function planLook(): void {
    const { date } = member.record;
    const move = waitingMove();
    if (!move) return member.lookAt(date);
    const isSooner = move.lastAt + move.delay < date;
    member.lookAt(isSooner ? 0 : Math.min(nextWriteAt, member.now() + WRITE_PERIOD, date));
  }

  return {
    get remaining() {
      return deadline.remaining;
    },

    reschedule(next = lastDelay) {
      check('reschedule', 'delay', next, aSpan);
      if (!member.isJoined) return;
      member.followCaller();
      const now = member.now();
      const { move } = deadline;
      // The tab was frozen before it could write, and the deadline that it asked for has passed.
      if (move && now >= move.lastAt + move.delay && move.delay > 0) return;
      const isPlanned = waitingMove() && next >= lastDelay;
      const isSooner = next < lastDelay || now + next < member.record.date;
      lastDelay = next;
      deadline.add({ type: 'reschedule', firstAt: now, lastAt: now, delay: next });
      if (isPlanned) return;
      if (isSooner) deadline.handOver();
      planLook();
    },

    clear: member.clear,
    forget: () => member.forget(),
  };
}
