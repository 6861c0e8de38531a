/**
 * The reference model of `interval`. It follows docs/handles.md, and the exact rules in the doc
 * comments of src/timers/handles/interval-types.ts and src/timers/schedules/schedule.ts. Each comment
 * here names its source: a heading in quotes, or a documented name in backticks. The model tells the
 * kinds of schedule apart wherever those rules do, and is not efficient.
 */
import { createTimer, isActive } from './handles.js';

const END = Symbol('end');

/** Reads a schedule from its beginning. */
function open(schedule, wall) {
  const isDates = !!schedule.nextRun;
  return { schedule, isDates, doneUpTo: wall, pauses: [], iterator: schedule[Symbol.iterator]?.() };
}

/** "Schedules of delays". An answer that was read ahead is used first. */
function nextDelay(reading, tick) {
  const { schedule, iterator, ahead } = reading;
  reading.ahead = undefined;
  if (ahead && (iterator || ahead.count === tick.count)) return ahead.answer;
  if (typeof schedule === 'number') return schedule;
  const answer = iterator ? iterator.next().value : schedule(tick);
  reading.isAsync = !!answer?.then;
  return answer ?? END;
}

/** `DateSchedule`: the dates that pass during a pause are left out. */
function nextDate({ schedule, pauses }, after) {
  let date = after;
  do date = schedule.nextRun(new Date(date))?.getTime();
  while (pauses.some(([from, to]) => date > from && date <= to));
  return date ?? END;
}

/** `missed` and `Schedule`. Returns the delays that the tick passes over. */
function missedDelays(reading, tick) {
  const { schedule, isAsync, lastDelay } = reading;
  const { count, lateness } = tick;
  if (typeof schedule === 'number' || isAsync) {
    const period = Math.max(isAsync ? (lastDelay ?? Infinity) : schedule, 1);
    return Array(Math.floor(lateness / period)).fill(period);
  }
  const tolerance = typeof schedule === 'function' ? Math.min(lastDelay || 1, 50) : 1;
  const delays = [];
  for (let left = lateness; lateness >= tolerance;) {
    const answer = nextDelay(reading, { ...tick, missed: delays.length });
    if (typeof answer !== 'number' || Math.max(answer, 1) > left) {
      reading.ahead = { count, answer };
      break;
    }
    delays.push(Math.max(answer, 1));
    left -= delays.at(-1);
  }
  return delays;
}

export function createInterval(time, callback, firstSchedule, options) {
  const { mode, missed: rule, maxBurst, immediate, signal, onError } = options;
  const self = createTimer(time);
  let reading = open(firstSchedule, time.wall);
  let lastTick;
  let tickedAt = -Infinity;
  /**
   * What the interval is doing. It waits (`dueAge` or `date`), expects an answer (`isAsking`), waits
   * for a run (`afterRun`), runs the callback (`isInCallback`), or has run out of delays (`isOver`).
   */
  let plan;
  /** The age from which the wait counts, and the age at which the tick before it ran. */
  let waitedFrom;
  let ranAt;
  let hasNewSchedule = false;
  let overdueInARow = 0;
  let runs = 0;
  let isTelling = false;
  let loop;

  const isInRun = () => runs > 0 || isTelling;
  const standstill = () => (self.state === 'paused' ? self.pausedAt : time);
  const isDue = () => self.age >= plan?.dueAge || standstill().wall >= plan?.date;

  /** `onError`. */
  function attempt(work, value) {
    try {
      return work(value)?.catch?.(onError);
    } catch (error) {
      onError(error);
    }
  }

  function countFromNow() {
    waitedFrom = ranAt = self.age;
  }

  /** The shortest wait under "Limits", and `setSchedule`. */
  function waitFor(delay, reason) {
    let dueAge = waitedFrom + delay;
    if (hasNewSchedule) dueAge = Math.max(dueAge <= ranAt ? ranAt + delay : dueAge, self.age);
    const wasDue = dueAge <= self.age;
    const followsLateTick = waitedFrom < ranAt && !hasNewSchedule;
    if (!followsLateTick) dueAge = Math.max(dueAge, self.age + 1 - (standstill().now - tickedAt));
    wait({ dueAge, wasDue, ...reason }, dueAge <= self.age && !hasNewSchedule && !reason);
  }

  function wait(next, isOverdue) {
    plan = next;
    overdueInARow = isOverdue && lastTick ? overdueInARow + 1 : 0;
    hasNewSchedule = false;
  }

  function finish() {
    const over = (plan = { isOver: true });
    // `subscribe`: the last tick is seen before the state becomes 'finished'.
    if (isTelling) self.announce();
    if (plan === over) self.end('finished');
  }

  function askForDate() {
    // `DateSchedule`: the clock has been set back.
    const latestTime = () => Math.max(reading.doneUpTo, reading.pauses.at(-1)?.[1] ?? 0);
    if (time.wall < latestTime() - 10_000) reading = open(reading.schedule, time.wall);
    const date = nextDate(reading, reading.doneUpTo);
    if (date === END) finish();
    else wait({ date, askedAt: latestTime() }, date <= time.wall);
  }

  function ask(isFromNow) {
    if (reading.isDates) return askForDate();
    const asking = (plan = { isAsking: true });
    const hasTicked = !!lastTick;
    const use = (answer) => {
      if (plan !== asking) return;
      if (answer === END) return finish();
      reading.lastDelay = hasTicked ? Math.max(answer, 1) : answer;
      waitFor(reading.lastDelay);
    };
    const answer = nextDelay(reading, lastTick ?? { count: 0, missed: 0 });
    if (!answer?.then) {
      if (isFromNow && plan === asking && !hasNewSchedule) countFromNow();
      return use(answer);
    }
    answer.then((delay) => {
      if (plan === asking && mode === 'delay' && !hasNewSchedule) countFromNow();
      use(delay ?? END);
    });
  }

  /** `mode`: in delay mode, no wait starts until the run has ended. */
  function beginWait(oneOff) {
    if (mode === 'delay' && runs) {
      plan = { afterRun: true, oneOff };
      return;
    }
    countFromNow();
    if (oneOff !== undefined) return waitFor(oneOff, { oneOff });
    reading.doneUpTo = Math.max(reading.doneUpTo, time.wall);
    ask(true);
  }

  function endRun() {
    runs--;
    if (plan?.afterRun) beginWait(plan.oneOff);
  }

  /** `immediate`. */
  function restart(addsTick, oneOff) {
    if (!self.activate()) return;
    rewind();
    if (immediate && addsTick && oneOff === undefined) {
      countFromNow();
      waitFor(0, { isImmediate: true });
    } else {
      beginWait(oneOff);
    }
    self.announce();
  }

  function rewind() {
    reading = open(reading.schedule, -Infinity);
    lastTick = undefined;
    hasNewSchedule = false;
  }

  /** "Missed ticks". Returns the tick, and moves the start of the next wait to match. */
  function makeTick({ date, dueAge }) {
    const lateness = date === undefined ? self.age - dueAge : time.wall - date;
    const count = (lastTick?.count ?? 0) + 1;
    const due = time.now - lateness;
    const tick = { count, due, date: time.wall - lateness, lateness, missed: 0 };
    const isInBurst = rule === 'burst' && mode === 'rate' && overdueInARow + 1 < maxBurst;
    const merges = !isInBurst && !hasNewSchedule;
    [waitedFrom, ranAt] = [self.age - lateness, self.age];
    if (reading.isDates && (date === undefined || hasNewSchedule)) {
      reading.doneUpTo = Math.max(reading.doneUpTo, time.wall);
    } else if (reading.isDates) {
      reading.doneUpTo = date;
      for (let next; merges && (next = nextDate(reading, reading.doneUpTo)) !== END;) {
        if (next > time.wall) break;
        waitedFrom += next - reading.doneUpTo;
        reading.doneUpTo = next;
        tick.missed++;
      }
    } else if (merges && mode === 'rate') {
      for (const delay of missedDelays(reading, tick)) {
        waitedFrom += delay;
        tick.missed++;
      }
    }
    return tick;
  }

  function runTick() {
    const due = plan;
    const inCallback = (plan = { isInCallback: true });
    tickedAt = time.now;
    lastTick = makeTick(due);
    isTelling = true;
    loop?.offer(lastTick);
    runs++;
    const settled = attempt(callback, lastTick);
    if (plan === inCallback && mode === 'delay') beginWait();
    if (settled) settled.then(endRun);
    else endRun();
    if (plan === inCallback) ask();
    self.announce();
    isTelling = false;
  }

  /** "Reading ticks with `for await`", and `IntervalHandle`. */
  function createLoop() {
    let [unread, reader, isInBody, hasEnded] = [];
    function serve() {
      if (!reader || !(unread || hasEnded)) return;
      const [resolve, value] = [reader, unread];
      reader = unread = undefined;
      isInBody = !!value;
      if (isInBody) runs++;
      resolve({
        value,
        get done() {
          return !value || self.state === 'cleared' || signal.aborted;
        },
      });
    }
    function leaveBody() {
      if (!isInBody) return;
      isInBody = false;
      endRun();
    }
    return {
      offer(tick) {
        if (hasEnded) return;
        unread = { ...tick, missed: tick.missed + (unread ? unread.missed + 1 : 0) };
        serve();
      },
      hear() {
        hasEnded ||= !isActive(self);
        serve();
      },
      next: () => (leaveBody(), new Promise((resolve) => ((reader = resolve), serve()))),
      async return() {
        if (!hasEnded) self.stop();
        leaveBody();
        return { done: true };
      },
    };
  }

  const { activate, clear } = self;
  signal.addEventListener('abort', () => self.state !== 'finished' && self.clear());
  Object.defineProperty(self, 'remaining', {
    get: () => Math.max(plan?.dueAge - self.age || plan?.date - time.wall || 0, 0),
  });

  return Object.assign(self, {
    activate: () => (signal.aborted && self.clear(), activate()),
    forgetPlan: () => (plan = undefined),
    clear: () => clear() !== false && reading.iterator?.return?.(),
    start() {
      if (!isActive(self)) restart(mode === 'rate' || !isInRun());
      else if (!self.isInGroupThatIs('paused')) self.resume();
    },
    stop: () => isActive(self) && self.end('idle'),
    reset() {
      if (self.state !== 'idle') return restart(!isInRun());
      rewind();
      self.announce();
    },

    /** `reschedule`. */
    reschedule(delay) {
      if (!isActive(self)) return restart(!isInRun(), delay);
      if (delay === undefined && reading.isDates) return;
      const length = delay ?? plan.oneOff ?? reading.lastDelay;
      if (length !== undefined) beginWait(length);
      else if (plan.isInCallback) countFromNow();
    },

    /** `setSchedule`. */
    setSchedule(schedule) {
      if (self.state === 'cleared') return;
      if (schedule !== reading.schedule) reading.iterator?.return?.();
      reading = open(schedule, time.wall);
      hasNewSchedule = true;
      const isOwed = isDue() || plan?.wasDue;
      const isInBurst = overdueInARow && rule === 'burst' && mode === 'rate';
      if (!plan || plan.isInCallback || (isOwed && !isInBurst)) return;
      if (plan.afterRun) plan.oneOff = undefined;
      else ask();
    },

    onResume() {
      if (!reading.isDates || plan.date > time.wall) return;
      const from = self.pausedAt.wall;
      reading.pauses.push([from, time.wall]);
      if (plan.date > from) ask();
    },

    subscribe(listener) {
      let seen;
      const hear = () => {
        if (seen?.state === self.state && seen.tick === lastTick) return;
        seen = { state: self.state, count: lastTick?.count ?? 0, tick: lastTick };
        attempt(listener, seen);
      };
      self.listeners.push({ hear });
      hear();
    },

    [Symbol.asyncIterator]() {
      if (self.state === 'idle') self.start();
      loop = createLoop();
      self.listeners.push(loop);
      loop.hear();
      return loop;
    },

    runWhatIsDue() {
      while (self.state === 'running') {
        if (time.wall < plan.askedAt - 10_000) ask();
        else if (isDue()) runTick();
        else return;
      }
    },
  });
}
