/**
 * The reference model of handles, timeouts and groups. It follows docs/handles.md and the doc
 * comments, and uses nothing of the library. Time moves in whole milliseconds.
 */

export const isActive = ({ state }) => state === 'running' || state === 'paused';

function createHandle(state) {
  const self = { state, groups: [], listeners: [] };
  self.announce = () => [...self.groups, ...self.listeners].forEach((each) => each.hear(self));
  return self;
}

/** "What every handle has". `age` is the handle's own clock, which stands still during a pause. */
export function createTimer(time) {
  const self = createHandle('idle');
  return Object.assign(self, {
    age: 0,
    isInGroupThatIs: (state) => self.groups.some((group) => group.state === state),
    /** Returns false if the handle is cleared. */
    activate() {
      if (self.isInGroupThatIs('cleared')) self.clear();
      if (self.state === 'cleared') return false;
      if (!isActive(self)) {
        self.state = self.isInGroupThatIs('paused') ? 'paused' : 'running';
        self.pausedAt = { ...time };
      }
      return true;
    },
    end(state) {
      self.state = state;
      self.forgetPlan();
      self.announce();
    },
    pause() {
      if (self.state !== 'running') return;
      Object.assign(self, { state: 'paused', pausedAt: { ...time } }).announce();
    },
    resume() {
      if (self.state !== 'paused') return;
      self.state = 'running';
      self.onResume?.();
      self.announce();
    },
    clear: () => self.state !== 'cleared' && self.end('cleared'),
  });
}

export function createTimeout(time, callback, firstDelay) {
  const self = createTimer(time);
  let lastDelay;
  let dueAge;
  Object.defineProperty(self, 'remaining', {
    get: () => (isActive(self) ? Math.max(dueAge - self.age, 0) : 0),
  });
  Object.assign(self, {
    forgetPlan() {},
    reschedule(delay = lastDelay) {
      lastDelay = delay;
      const wasActive = isActive(self);
      if (!wasActive && !self.activate()) return;
      dueAge = self.age + delay;
      if (!wasActive) self.announce();
    },
    runWhatIsDue() {
      while (self.state === 'running' && self.age >= dueAge) {
        self.end('finished');
        callback();
      }
    },
  });
  self.reschedule(firstDelay);
  return self;
}

export function createGroup() {
  const self = createHandle('running');
  const members = new Set();
  const apply = (state, control) => () => {
    if (self.state === 'cleared' || (state === 'running' && self.state === state)) return;
    self.state = state;
    self.announce();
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
