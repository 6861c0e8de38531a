// Imitates a test file: some objects are created at the top of a module, and several tests use them
// in turn, each under its own fake clock.
import { setTimeout as wait } from 'node:timers/promises';
import { CLOCKS } from './clocks.js';
import { finish, input, library } from './program.js';

const START = Date.UTC(2030, 0, 1);
const DAY = 86_400_000;
const underClock = await CLOCKS[input.clock](library);
const seen = {};

function note(name, value) {
  (seen[name] ??= []).push(value);
}

// These are real timers. No fake clock may run them, and they must still fire afterwards.
let isFaked = false;
const noteReal = (name) => () => note(name, isFaked ? 'fake time' : 'real time');
const realDate = Date.now() + 400;
library.setTimeout(noteReal('real timeout'), 400);
library.setTimeoutAt(noteReal('real date'), realDate);
const realCountdown = library.countdown(() => {}, Date.now() + DAY);

const throttled = library.throttle((test) => test === 'left behind' || note('throttle', test), 100);
const debounced = library.debounce((test) => note('debounce', test), 100, { maxWait: 150 });
let ticks = 0;
const poll = library.interval(() => ticks++, 100, { autostart: false, immediate: true });

// The date stays the same, goes back, and goes forward.
for (const [test, date] of [START, START, START, START - DAY, START + DAY].entries()) {
  isFaked = true;
  underClock(date, (clock) => {
    throttled(test);
    debounced(test);
    ticks = 0;
    poll.start();
    // The first test ends at once, and leaves the throttle and the debounce waiting.
    if (test) clock.advance(350);
    if (test) note('ticks', ticks);
    note('hours left', Math.round(realCountdown.remaining / 3_600_000));
    throttled('left behind');
    library.setTimeout(() => note('left behind', 'timeout'), 50);
    if (clock.hasDate) library.setTimeoutAt(() => note('left behind', 'date'), clock.date() + 5000);
    poll.stop();
  });
  isFaked = false;
}

// A change of the date fires the dates of this test, and none that earlier tests left behind.
underClock(START + DAY, (clock) => {
  if (!clock.hasDate) return;
  for (const hours of [1, 2, 30]) {
    library.setTimeoutAt(() => note('passed dates', hours), clock.date() + hours * 3_600_000);
  }
  clock.advance(10);
  clock.setDate(clock.date() + DAY);
  clock.advance(1001);
});

// Clearing what a test left behind is harmless, also after its clock has gone.
let handle;
underClock(START, () => (handle = library.timeout(() => note('left behind', 'handle'), 10)));
underClock.end?.();
handle.clear();

throttled('real time');
debounced('real time');
const hasEnded = () => ['real timeout', 'real date'].every((name) => seen[name]);
for (let tries = 0; tries < 100 && !hasEnded(); tries++) await wait(100);
await wait(300);
finish(seen);
