import { aFunction, aPeriod, aSignal, check, checkFunction, checkOptions } from '../arguments.js';
import { withTimeoutOn } from '../timers/promises/promises.js';
import { LONGEST_LEASE, type IntervalRecord, type Message } from './format.js';
import { Member, type SharedOptions } from './member.js';
import type { Tab } from './tab.js';

/** Options for `sharedInterval`. */
export interface SharedIntervalOptions<Result> extends SharedOptions {
  /** Gets each run's result, in every tab. */
  onResult?: (result: Result) => void;
  /** How long a run keeps the other tabs from starting one. Default: 30,000. At most a day. */
  lease?: number;
}

/** What `sharedInterval` returns. Its methods work detached. */
export interface SharedInterval {
  /** Asks for a run now. One that is under way, or that another tab has just ended, serves for it. */
  readonly runNow: () => void;
  /** This tab leaves. A run that it has begun still gives its result to the others. */
  readonly clear: () => void;
  /** This tab leaves, and the stored record is deleted. */
  readonly forget: () => Promise<void>;
}

const DEFAULT_LEASE = 30_000;
/** Tabs that ask for a run within this time of each other have asked together. */
const TOGETHER = 250;

/** Every tab waits for the next tick. It belongs to the first whose transaction finds it due. */
export function joinInterval<Result>(
  tab: Tab,
  name: string,
  work: (signal: AbortSignal) => Result | PromiseLike<Result>,
  period: number,
  options: SharedIntervalOptions<Result> = {},
): SharedInterval {
  checkFunction(work, 'work');
  check(period, 'period', aPeriod);
  checkOptions(options, {
    onResult: aFunction,
    onError: aFunction,
    signal: aSignal,
    lease: [
      `a number from 1 to ${LONGEST_LEASE}`,
      (ms) => aPeriod[1](ms) && (ms as number) <= LONGEST_LEASE,
    ],
  });
  const { onResult, lease = DEFAULT_LEASE } = options;
  const runner = Math.random().toString(36).slice(2);
  let askedAt: number | undefined;
  /** Of this tab's latest run, until that is over. */
  let ownLeaseEnd = 0;
  /** A run is wanted, and another's lease is in the way. */
  let isBlocked = false;

  const member = new Member<IntervalRecord>(
    tab,
    name,
    {
      kind: 'interval',
      create: (now) => ({ tickAt: now, runner: '', isRunning: false, leaseEnd: 0 }),
      isValid: ({ tickAt, leaseEnd, usedAt, runner, isRunning }) =>
        [tickAt, leaseEnd].every(Number.isFinite) &&
        typeof runner === 'string' &&
        typeof isRunning === 'boolean' &&
        Math.max(tickAt, leaseEnd - LONGEST_LEASE) <= usedAt + 1000,
      shift: ({ tickAt, leaseEnd }, by) => ({ tickAt: tickAt + by, leaseEnd: leaseEnd + by }),
      look,
      hear,
    },
    options,
  );

  const joinedAt = member.now();

  async function look(): Promise<void> {
    const request = askedAt;
    let isClaimed = false;
    let isLeased = false;
    const isShared = await member.change((found, now, own, isAlone) => {
      // Another tab's lease in our own copy is old news: only storage could tell of its end.
      // So is this tab's own, if storage failed as the run ended.
      const isStale = found.isRunning && (found.runner === runner ? !ownLeaseEnd : isAlone);
      const record = isStale ? { ...found, isRunning: false, leaseEnd: 0 } : found;
      // Ticks that this tab ran alone are not run again.
      const last = own.runner === runner ? Math.max(record.tickAt, own.tickAt) : record.tickAt;
      const ticks = Math.max(Math.floor((now - last) / period), 0);
      // A run that ended before this tab joined has given it no result.
      const since = Math.max(Math.min(request ?? now, now) - TOGETHER, Math.min(joinedAt, now));
      const wasJustRun = !record.isRunning && record.runner !== runner && record.leaseEnd >= since;
      const isWanted = ticks > 0 || (request !== undefined && !wasJustRun);
      isLeased = record.isRunning && record.leaseEnd > now;
      isBlocked = isWanted && isLeased;
      isClaimed = isWanted && !isLeased && member.isJoined;
      if (!isClaimed) return last === record.tickAt ? record : { ...record, tickAt: last };
      return {
        ...record,
        tickAt: last + ticks * period,
        runner,
        isRunning: true,
        leaseEnd: now + lease,
      };
    });
    if (!isLeased && askedAt === request) askedAt = undefined;
    const { tickAt, leaseEnd } = member.record;
    // News of the run's end is quicker, but a tab that was in the cache or alone has missed it.
    member.lookAt(isBlocked ? Math.min(leaseEnd, member.now() + period) : tickAt + period);
    if (isClaimed) member.stayFor(run(leaseEnd, isShared));
  }

  async function run(leaseEnd: number, isShared: boolean): Promise<void> {
    ownLeaseEnd = leaseEnd;
    const left = leaseEnd - member.now();
    // The tab was frozen as it claimed the tick, and another may be running by now.
    if (left <= 0) return;
    let type: string = 'result';
    let value: unknown;
    try {
      value = await withTimeoutOn(tab.service, work, Math.min(left, lease));
    } catch (error) {
      type = 'error';
      value = error;
    }
    askedAt = undefined;
    await member.queue(() =>
      member.change((record, now) =>
        // Once its lease has run out, the record may be that of this tab's next run.
        record.runner === runner && record.leaseEnd > now && leaseEnd === ownLeaseEnd
          ? { ...record, isRunning: false, leaseEnd: now }
          : record,
      ),
    );
    if (leaseEnd === ownLeaseEnd) ownLeaseEnd = 0;
    if (type === 'result' && member.now() >= leaseEnd) return;
    try {
      if (isShared) member.post({ type, value });
    } catch (cause) {
      const what =
        type === 'result' ? `the result of work cannot be cloned: ${String(cause)}` : String(value);
      type = 'error';
      value = new Error(what);
      member.post({ type, value });
    }
    if (member.isJoined) hear({ type, value });
  }

  function hear({ type, value }: Omit<Message, 'version'>): void {
    if (isBlocked) member.look();
    try {
      if (type === 'result') onResult?.(value as Result);
      if (type === 'error') member.report(value);
    } catch (error) {
      member.report(error);
    }
  }

  return {
    runNow() {
      askedAt ??= member.now();
      member.look();
    },
    clear: member.clear,
    forget: () => member.forget(),
  };
}
