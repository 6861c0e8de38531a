// Preloaded into the originals' test suites. They race timers 1 ms apart, so they run on fake
// timers, which jump from each deadline to the next.
const { setImmediate } = require('node:timers');
const clock = require('@sinonjs/fake-timers').install({
  now: Date.now(),
  toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date', 'performance'],
});

// Time moves on only when the runner has been quiet for a while, and so is waiting for a timer.
(async () => {
  for (let quietTurns = 0; quietTurns < 3000; quietTurns++) {
    const count = clock.countTimers();
    await new Promise(setImmediate);
    if (count !== clock.countTimers()) quietTurns = 0;
    if (count && quietTurns >= 30) {
      clock.next();
      quietTurns = 0;
    }
  }
})();
