import { afterEach, beforeEach } from 'vitest';
import { serverClock, sleep } from '../../index.js';
import { createVirtualClock } from '../../testing.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
const START = Date.UTC(2030, 0, 1);

/** Gives each test a virtual clock, and a server that is seven minutes ahead of it. */
export function useServer() {
  const server = {
    now: () => START + 7 * MINUTE + server.local.now() + server.gained,

    /** Each request takes the next of `trips`: an error, or its times there and back. */
    async read(signal) {
      server.requests.push({ at: server.local.now(), signal });
      const trip = server.trips.shift() ?? server.usualTrip;
      if (trip instanceof Error) throw trip;
      await sleep(trip[0], { signal });
      const time = server.now();
      await sleep(trip[1], { signal });
      return time;
    },

    createClock: (options) =>
      serverClock(server.read, { onError: (error) => server.errors.push(error), ...options }),

    /** Like `advanceAsync`, but with microtasks alone, which is much quicker. */
    async advance(ms) {
      let isOver = false;
      server.local.wait(() => (isOver = true), ms);
      for (;;) {
        for (let depth = 0; depth < 20; depth++) await null;
        if (isOver) return;
        server.local.runNext();
      }
    },

    sleep(ms) {
      server.gained += ms;
      server.local.sleep(ms);
    },

    setLocalClock: (by) => server.local.setDate(server.local.wallNow() + by),
  };

  beforeEach(() => {
    const local = createVirtualClock({ date: START });
    const fresh = { local, gained: 0, requests: [], errors: [], trips: [], usualTrip: [20, 20] };
    Object.assign(server, fresh);
    local.install();
  });
  afterEach(() => server.local.uninstall());
  return server;
}
