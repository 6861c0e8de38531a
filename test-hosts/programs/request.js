// What a request handler does with timers. Each callback notes the request that it finds itself in.
import { AsyncLocalStorage } from 'node:async_hooks';
import * as ours from 'wakeful-timers';
import { install } from 'wakeful-timers/install';

const store = new AsyncLocalStorage();

const HOUR = 3_600_000;
const { now } = Date;
let hoursAhead = 0;

function moveClockForward() {
  hoursAhead++;
  Date.now = () => now() + hoursAhead * HOUR;
}

const withGlobals = (delay) => [
  (done) => setTimeout(done, delay),
  (done) => {
    let ticks = 0;
    const id = setInterval(() => ++ticks === 3 && done(clearInterval(id)), delay);
  },
];

const WAYS = {
  native: withGlobals,
  installed: (delay) => (install(), withGlobals(delay)),
  ours: (delay) => [
    (done) => ours.setTimeout(done, delay),
    (done) => ours.setTimeoutAt(done, Date.now() + delay),
    (done) => ours.setImmediate(done),
    (done) =>
      ours.interval(({ count }) => count === 3 && done(), [delay, delay, delay], {
        missed: 'burst',
      }),
    (done) => ours.timeout(done, 1).reschedule(delay),
  ],
  jump: (delay) => [
    (done) => ours.setTimeoutAt(done, Date.now() + HOUR),
    (done) => setTimeout(() => done(moveClockForward()), delay),
  ],
};

/** Answers with the ids that its callbacks saw. */
export function handle(url) {
  const [, way, id] = new URL(url, 'http://127.0.0.1').pathname.split('/');
  return store.run(id, async () => {
    const seen = WAYS[way](5 + ((id * 7) % 40)).map(
      (start) => new Promise((resolve) => start(() => resolve(store.getStore()))),
    );
    return [...new Set(await Promise.all(seen))].join();
  });
}

export default { fetch: async ({ url }) => new Response(await handle(url)) };
