// One story for every fake clock, told once with native timers and once with ours.
const assert = require('node:assert');
const { setTimeout: realWait } = require('node:timers/promises');
const ours = require('wakeful-timers');

const native = Object.fromEntries(
  ['setTimeout', 'setInterval', 'clearTimeout', 'clearInterval'].map((name) => [
    name,
    (...args) => globalThis[name](...args),
  ]),
);

async function play(timers, underFakeClock) {
  const log = [];
  const note = (label) => () => log.push(label);
  timers.setTimeout(note('real'), 200);
  underFakeClock((tick) => {
    timers.setTimeout(note('1 ms'), 1);
    timers.setTimeout(() => timers.setTimeout(note('nested'), 15), 10);
    timers.clearTimeout(timers.setTimeout(note('cleared'), 5));
    timers.setTimeout(note('100 ms'), 100);
    timers.setInterval(note('left behind'), 40);
    for (const step of [1, 9, 14, 1, 15, 40, 19, 1, 300]) {
      tick(step);
      log.push(`+${step}`);
    }
  });
  underFakeClock((tick) => {
    timers.setTimeout(note('next test'), 250);
    tick(250);
    timers.setTimeout(note('fraction'), 1000 / 60);
    tick(1000 / 60);
  });
  while (!log.includes('real')) await realWait(50);
  await realWait(100);
  return log.join(', ');
}

/** `underFakeClock(action)` turns the clock on, calls `action(tick)`, and turns it off. */
module.exports = async function compare(underFakeClock) {
  const expected = await play(native, underFakeClock);
  assert.match(expected, /^1 ms, \+1, .*nested.*100 ms.*next test, fraction, real$/);
  assert.strictEqual(await play(ours, underFakeClock), expected);
};
