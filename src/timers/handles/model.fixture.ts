/**
 * A plain reference model of `timeout`, `interval` and `group`. Time moves in whole milliseconds,
 * and each handle counts down the time that it has left. It uses nothing of the library.
 */
export function createModel() {
  const handles = [];
  let now = 0;

  const isActive = ({ state }) => state === 'running' || state === 'paused';

  function createHandle(state) {
    const self = { state, left: undefined, groups: [], subscribers: [] };
    self.tell = () =>
      [...self.groups, ...self.subscribers].forEach((watcher) => watcher.hear(self));
    return self;
  }

  function createTimer() {
    const self = createHandle('idle');
    const isHeld = (state) => self.groups.some((group) => group.state === state);
    handles.push(self);
    Object.defineProperty(self, 'remaining', { get: () => self.left ?? 0 });
    return Object.assign(self, {
      turn: 0,
      isHeld,
      end(state) {
        Object.assign(self, { state, left: undefined, next: undefined, isAsking: false });
        self.turn++;
        self.tell();
      },
      wake() {
        if (isHeld('cleared')) self.clear();
        if (self.state === 'cleared') return false;
        if (!isActive(self)) {
          self.state = isHeld('paused') ? 'paused' : 'running';
          self.pausedAt = now;
        }
        return true;
      },
      pause() {
        if (self.state !== 'running') return;
        Object.assign(self, { state: 'paused', pausedAt: now }).tell();
      },
      resume: () => self.state === 'paused' && Object.assign(self, { state: 'running' }).tell(),
      clear: () => self.state !== 'cleared' && self.end('cleared'),
    });
  }

  function timeout(callback, firstDelay) {
    const self = createTimer();
    let lastDelay;
    self.reschedule = (delay = lastDelay) => {
      lastDelay = delay;
      const wasActive = isActive(self);
      if (!self.wake()) return;
      self.left = delay;
      if (!wasActive) self.tell();
    };
    self.fire = () => (self.end('finished'), callback());
    self.reschedule(firstDelay);
    return self;
  }

  function interval(callback, firstSchedule, { mode, immediate }) {
    const self = createTimer();
    let schedule = firstSchedule;
    let [count, runs, tick, lastWait, tickedAt] = [0, 0, undefined, undefined, -Infinity];

    function wait(ms) {
      const sinceTick = (self.state === 'paused' ? self.pausedAt : now) - tickedAt;
      Object.assign(self, { left: Math.max(ms, 1 - sinceTick, 0), isAsking: false });
    }

    function ask(waited = 0) {
      const turn = ++self.turn;
      Object.assign(self, { left: undefined, isAsking: true });
      const hasTicked = count > 0;
      const answer = typeof schedule === 'number' ? schedule : schedule({ count });
      if (turn !== self.turn) return;
      if (answer === undefined) return self.end('finished');
      lastWait = hasTicked ? Math.max(answer, 1) : answer;
      wait(lastWait - waited);
    }

    /** In delay mode, whatever comes next waits for the run. */
    function goOn(next) {
      self.turn++;
      if (mode !== 'delay' || !runs) return next();
      Object.assign(self, { next, left: undefined, isAsking: false });
    }

    function endRun() {
      const { next } = self;
      if (--runs || !next) return;
      self.next = undefined;
      next();
    }

    function restart(mayBeImmediate, delay) {
      if (!self.wake()) return;
      [count, tick, lastWait] = [0, undefined, undefined];
      goOn(() => {
        if (delay !== undefined) wait((lastWait = delay));
        else if (immediate && mayBeImmediate) wait(0);
        else ask();
      });
      self.tell();
    }

    return Object.assign(self, {
      start: () => (isActive(self) ? self.isHeld('paused') || self.resume() : restart(true)),
      stop: () => isActive(self) && self.end('idle'),
      reset() {
        if (self.state !== 'idle') return restart(!runs);
        [count, tick, lastWait] = [0, undefined, undefined];
        self.tell();
      },
      reschedule(delay) {
        const ms = delay ?? lastWait;
        if (!isActive(self)) restart(!runs, delay);
        else if (ms !== undefined) goOn(() => wait((lastWait = ms)));
      },
      setSchedule(next) {
        schedule = next;
        const waited = self.left > 0 ? Math.max((lastWait ?? 0) - self.left, 0) : 0;
        if (self.isAsking || self.left > 0) goOn(() => ask(waited));
      },
      subscribe(listener) {
        let seen;
        const hear = () => {
          if (seen?.state === self.state && seen.tick === tick) return;
          seen = { state: self.state, tick, count };
          listener(seen);
        };
        self.subscribers.push({ hear });
        hear();
      },
      fire() {
        const turn = ++self.turn;
        self.left = undefined;
        tickedAt = now;
        tick = { count: ++count };
        runs++;
        const result = callback(tick);
        self.tell();
        if (turn === self.turn) goOn(() => ask());
        if (result) result.then(endRun);
        else endRun();
      },
    });
  }

  function group() {
    const self = createHandle('running');
    const members = new Set();
    const apply = (state, control) => () => {
      if (self.state === 'cleared' || (state === 'running' && self.state === state)) return;
      self.state = state;
      self.tell();
      for (const member of [...members]) {
        if (self.state === state && members.has(member)) member[control]();
      }
    };
    Object.defineProperty(self, 'size', { get: () => members.size });
    return Object.assign(self, {
      pause: apply('paused', 'pause'),
      resume: apply('running', 'resume'),
      clear: apply('cleared', 'clear'),
      hear(member) {
        if (!isActive(member)) return members.delete(member);
        if (members.has(member)) return;
        members.add(member);
        if (self.state === 'paused') member.pause();
        if (self.state === 'cleared') member.clear();
      },
      add(member) {
        member.groups.push(self);
        self.hear(member);
        return member;
      },
    });
  }

  function advance(ms) {
    const end = now + ms;
    const isCounting = ({ state, left }) => state === 'running' && left !== undefined;
    for (;;) {
      const due = handles.find((handle) => isCounting(handle) && handle.left === 0);
      if (due) {
        due.fire();
      } else if (now < end) {
        now++;
        for (const handle of handles.filter(isCounting)) handle.left--;
      } else {
        return;
      }
    }
  }

  return { timeout, interval, group, advance, now: () => now };
}
