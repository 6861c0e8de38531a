import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createBrowser, START_DATE } from './tabs.fixture.js';

const PERIOD = 100;
const LEASE = 250;
const LONGEST_LATENCY = 3;
const KEY = 'interval:poll';

function seededRandom(seed) {
  let state = Math.imul(seed + 1, 2654435761) >>> 0;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** Five tabs, which may close or freeze before any step. One of them is always alive and awake. */
async function simulate(seed, risk) {
  const random = seededRandom(seed);
  const tabs = new Set();
  const [claims, runs, errors] = [[], [], []];
  const faults = { closed: 0, frozen: 0 };
  const browser = createBrowser({
    latency: () => Math.floor(random() * (LONGEST_LATENCY + 1)),
    onStep(tab) {
      const hasCompany = [...tabs].some(
        (other) => other !== tab && !other.isFrozen() && other.joinedAt < clock.now() - 20,
      );
      if (random() > risk || !hasCompany) return;
      tab.faultsAt.push(clock.now());
      if (random() < 0.5) {
        faults.frozen++;
        tab.freeze();
        clock.wait(tab.thaw, Math.floor(random() * 5000));
      } else {
        faults.closed++;
        tab.close();
        tabs.delete(tab);
        clock.wait(join, Math.floor(random() * 300));
      }
    },
  });
  const { clock, store } = browser;
  const set = store.set.bind(store);
  store.set = (key, record) => {
    const before = store.get(key);
    if (record.isRunning) claims.push({ ...record, at: clock.now(), releasedAt: Infinity });
    else if (before?.isRunning) claims.at(-1).releasedAt = clock.now();
    return set(key, record);
  };

  function join() {
    const tab = Object.assign(browser.openTab(), { joinedAt: clock.now(), faultsAt: [] });
    tabs.add(tab);
    const work = async (signal) => {
      const run = { tab, start: clock.now(), end: Infinity, tick: store.get(KEY).tickAt };
      runs.push(run);
      await new Promise((resolve) => tab.later(resolve, Math.floor(random() * 40)));
      run.end = signal.aborted ? Infinity : clock.now();
    };
    tab.interval('poll', work, PERIOD, {
      lease: LEASE,
      onError: (error) => errors.push(error.message),
    });
  }

  for (let n = 0; n < 5; n++) join();
  await browser.advance(60 * PERIOD + 50);
  return { claims, runs, errors, faults };
}

test('while tabs close and freeze at any step, no tick starts twice, and only a lease loses any', async () => {
  const seen = { closed: 0, frozen: 0, expired: 0 };
  const property = fc.asyncProperty(
    fc.nat(),
    fc.constantFrom(0.01, 0.05, 0.3),
    async (seed, risk) => {
      const { claims, runs, errors, faults } = await simulate(seed, risk);
      expect(errors.filter((message) => !message.startsWith('Timed out'))).toEqual([]);
      expect(new Set(runs.map(({ tick }) => tick)).size).toBe(runs.length);
      runs.slice(1).forEach(({ start }, index) => {
        const before = runs[index];
        const { leaseEnd } = claims.find(({ tickAt }) => tickAt === before.tick);
        expect(start).toBeGreaterThanOrEqual(Math.min(before.end, leaseEnd - START_DATE));
      });

      const slack = 8 * LONGEST_LATENCY;
      claims.forEach((claim, index) => {
        const freeAt = Math.min(claim.releasedAt, claim.leaseEnd - START_DATE);
        const dueAt = claim.tickAt - START_DATE + PERIOD;
        const isRun = runs.some(({ tick }) => tick === claim.tickAt);
        const isExpired = claim.releasedAt === Infinity;
        // The next tick is claimed as soon as it is due and free, and a claim that ended well was run.
        const latest =
          Math.max(dueAt, freeAt) + (freeAt > dueAt ? PERIOD : 0) * Number(!isExpired) + slack;
        expect(claims[index + 1]?.at ?? 60 * PERIOD).toBeLessThanOrEqual(latest);
        expect(isRun || isExpired).toBe(true);
        seen.expired += Number(isExpired);
      });
      seen.closed += faults.closed;
      seen.frozen += faults.frozen;
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 120 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(100);
});

test('with no fault, every tick runs', async () => {
  const { runs, errors } = await simulate(1, 0);
  expect([runs.length, errors]).toEqual([60, []]);
});
