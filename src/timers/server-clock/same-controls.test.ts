// Plays seeded scripts on a countdown with a server clock and on one without, and compares them.
import { expect, test } from 'vitest';
import { seededRandom } from '../../../test/fixtures/random.js';
import { HOUR, MINUTE, useServer } from '../../../test/fixtures/server.js';
import { countdown, createTimers } from '../../index.js';

const server = useServer();
const SEEDS = Number(process.env.CONTROL_SEEDS ?? 300);
/** Longer than the check for a jump, and the reading that follows it. */
const SETTLING = 1500;

const CONTROLS = {
  start: (handle) => handle.start(),
  stop: (handle) => handle.stop(),
  pause: (handle) => handle.pause(),
  resume: (handle) => handle.resume(),
  restart: (handle) => handle.restart(),
  'restart(duration)': (handle, length) => handle.restart(length),
  'setDate(date)': (handle, length) => handle.setDate(server.now() + length),
  'add time': (handle, length) => handle.setDate(handle.date + length),
};

/** The reference runs on a clock that is always right. The user's clock is an hour fast. */
function createPair(end, autostart) {
  const { local } = server;
  const timers = createTimers({ clock: { ...local, wallNow: server.now } });
  const serverClock = server.createClock();
  const ends = [0, 0];
  const count = (index) => (tick) => (ends[index] += tick.remaining ? 0 : 1);
  const options = { autostart, step: 10_000 };
  const plain = timers.countdown(count(0), end, options);
  const onServer = countdown(count(1), end, { ...options, serverClock });
  return { plain, onServer, serverClock, ends };
}

async function play(seed, jumps) {
  const random = seededRandom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const length = () => pick([20_000, MINUTE, 5 * MINUTE]);
  server.setLocalClock(server.now() + HOUR - server.local.wallNow());
  server.usualTrip = [20, 20];
  const isDate = random() < 0.5;
  const end = isDate ? server.now() + length() : { duration: length() };
  // A duration waits for the first reading, so only a date can be compared before that.
  const { plain, onServer, serverClock, ends } = createPair(end, isDate && random() < 0.7);
  const script = [isDate ? 'date' : 'duration', plain.state];

  async function useControls(names) {
    for (let count = pick([0, 1, 2, 3]); count > 0; count--) {
      const [name, argument, wait] = [pick(names), length(), pick([0, 0, 30])];
      // Until the server has answered, the countdown on its clock neither ends on a jump, nor
      // starts again in spite of one.
      const isEnded = (handle) => handle.state === 'finished' || handle.remaining === 0;
      if (isEnded(plain) !== isEnded(onServer) && plain.state !== 'idle') break;
      script.push(`${name} ${argument}, wait ${wait}`);
      for (const handle of [plain, onServer]) CONTROLS[name](handle, argument);
      await server.advance(wait);
    }
  }

  if (isDate) await useControls(['start', 'stop', 'pause', 'resume', 'setDate(date)', 'add time']);
  void serverClock.ready;
  for (let round = 0; round < 8; round++) {
    server.usualTrip = [20, 20];
    await server.advance(SETTLING);
    const [expected, actual] = [plain, onServer].map((handle, index) => ({
      state: handle.state,
      remaining: Math.round(handle.remaining),
      date: handle.state === 'finished' ? 0 : Math.round(handle.date - server.now()),
      shown: handle.state === 'idle' ? 0 : handle.getSnapshot().remaining,
      ends: ends[index],
    }));
    expect(actual, `seed ${seed}: ${script.join('; ')}`).toEqual(expected);

    const [jump, size] = [pick(jumps), pick([5000, 40_000, HOUR])];
    script.push(`${jump} ${size}`);
    if (jump === 'wait') await server.advance(Math.min(size, 15_000));
    if (jump === 'sleep offline') server.usualTrip = new Error('offline');
    if (jump.startsWith('sleep')) server.sleep(size);
    if (jump.startsWith('set')) server.setLocalClock(jump === 'set back' ? -size : size);
    await useControls(Object.keys(CONTROLS));
    if (jump === 'sleep offline') await server.advance(100);
  }
  for (const each of [plain, onServer, serverClock]) each.clear();
}

test.each([
  ['sleeps', ['wait', 'sleep', 'sleep offline']],
  ["changes of the user's clock", ['wait', 'sleep', 'set forward', 'set back']],
])('every control means the same with a server clock as without, across %s', async (_, jumps) => {
  for (let seed = 0; seed < SEEDS; seed++) await play(seed, jumps);
});
