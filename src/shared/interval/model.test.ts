import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { seededRandom } from '../../../test/fixtures/random.js';
import { createBrowser, loadRelease, START_DATE } from '../../../test/fixtures/tabs.js';

const PERIOD = 100;
const LEASE = 250;
const LONGEST_LATENCY = 3;
const LONGEST_GRACE = 0.7 * PERIOD;
const LONGEST_FREEZE = 1500;
const FAULTS_END = 30 * PERIOD;
/** Long enough after the last fault for every tab to wake up and catch up, and between two runs. */
const END = FAULTS_END + LONGEST_FREEZE + 3 * PERIOD + 90;
/** How long a tab waits for an answer from a running tab whose lock it has never seen held. */
const PING_TIME = 250;
const KEY = 'interval:poll';
const previous = await loadRelease();

afterEach(() => vi.restoreAllMocks());

/**
 * Five tabs, which may close or freeze before any step. One of them is always alive and awake. `loss`
 * is the share of messages that are lost, and `oldShare` that of tabs with the previous release.
 */
async function simulate(seed, { risk = 0, loss = 0, oldShare = 0, hasLocks = true }) {
  const random = seededRandom(seed);
  // The tabs draw their graces from it, so that a seed always gives the same history.
  vi.spyOn(Math, 'random').mockImplementation(random);
  const tabs = new Set();
  const [everyTab, claims, runs] = [[], [], []];
  const faults = { closed: 0, frozen: 0 };
  const browser = createBrowser({
    hasLocks,
    latency: () => Math.floor(random() * (LONGEST_LATENCY + 1)),
    isLost: () => clock.now() < FAULTS_END && random() < loss,
    onStep(tab) {
      const hasCompany = [...tabs].some(
        (other) => other !== tab && !other.isFrozen() && other.awakeAt < clock.now() - 30,
      );
      if (random() >= risk || !hasCompany || clock.now() > FAULTS_END) return;
      if (random() < 0.5) {
        faults.frozen++;
        const duration = Math.floor(random() * LONGEST_FREEZE);
        tab.awakeAt = clock.now() + duration;
        tab.freeze();
        clock.wait(tab.thaw, duration);
      } else {
        faults.closed++;
        tab.closedAt = clock.now();
        tab.close();
        tabs.delete(tab);
        clock.wait(join, Math.floor(random() * 300));
      }
    },
  });
  const { clock, store } = browser;
  const set = store.set.bind(store);
  store.set = (key, record) => {
    const latest = claims.at(-1);
    const isClaim = record.isRunning && record.tickAt !== latest?.tickAt;
    if (latest && (isClaim || !record.isRunning))
      latest.endedAt = Math.min(latest.endedAt, clock.now());
    if (isClaim) {
      const owner = browser.locks.get(record.runner)?.tab;
      claims.push({ ...record, owner, at: clock.now(), endedAt: Infinity });
    }
    return set(key, record);
  };

  function join() {
    const isOld = random() < oldShare;
    const tab = browser.openTab(isOld ? previous : undefined);
    Object.assign(tab, { isOld, joinedAt: clock.now(), awakeAt: clock.now(), got: [] });
    tabs.add(tab);
    everyTab.push(tab);
    const work = async (signal) => {
      const run = { tab, start: clock.now(), end: Infinity, tick: store.get(KEY).tickAt };
      const number = runs.push(run);
      await new Promise((resolve) => tab.later(resolve, Math.floor(random() * 40)));
      run.end = signal.aborted ? Infinity : clock.now();
      if (random() < 0.1) throw new RangeError('failed');
      return number;
    };
    const note = (outcome) => tab.got.push(outcome);
    tab.interval('poll', work, PERIOD, { lease: LEASE, onResult: note, onError: note });
  }

  for (let n = 0; n < 5; n++) join();
  await browser.advance(END);
  return { claims, runs, faults, everyTab, transactions: browser.transactions };
}

function expectNoDoubleRun({ runs, claims }) {
  expect(new Set(runs.map(({ tick }) => tick)).size).toBe(runs.length);
  runs.slice(1).forEach(({ start }, index) => {
    const { tick, end, tab } = runs[index];
    const { leaseEnd } = claims.find(({ tickAt }) => tickAt === tick);
    const overAt = Math.min(end, tab.closedAt ?? Infinity, leaseEnd - START_DATE);
    expect(start).toBeGreaterThanOrEqual(overAt);
  });
}

/** The next tick is claimed soon after it is due and the run before it is over. */
function expectNoSilence({ claims }, { loss, oldShare, hasLocks = true }) {
  const slack = LONGEST_GRACE + 10 * LONGEST_LATENCY;
  claims.forEach(({ tickAt, leaseEnd, endedAt, owner }, index) => {
    const next = claims[index + 1]?.at ?? END;
    const dueAt = tickAt - START_DATE + PERIOD;
    expect(next).toBeLessThanOrEqual(Math.max(dueAt, leaseEnd - START_DATE) + slack);
    // A tab that freezes just after it has stored the end of its run still holds the lock.
    if (loss || oldShare || !hasLocks || owner?.awakeAt > endedAt) return;
    const overAt = owner?.closedAt < next ? Math.min(endedAt, owner.closedAt) + PING_TIME : endedAt;
    expect(next).toBeLessThanOrEqual(Math.max(dueAt, overAt) + slack);
  });
}

function expectOneOutcomeEach({ everyTab, claims, runs }, { oldShare }) {
  for (const { got, isOld, isClosed, joinedAt } of everyTab) {
    if (isOld) continue;
    const results = got.filter((outcome) => typeof outcome === 'number');
    expect(new Set(results).size).toBe(results.length);
    const numbered = results.filter((number) => !runs[number - 1].tab.isOld);
    expect(numbered).toEqual(numbered.toSorted((a, b) => a - b));
    const names = got.flatMap((outcome) => outcome.name ?? []);
    expect(['RangeError', 'TimeoutError', 'LostRunError']).toEqual(expect.arrayContaining(names));
    if (isClosed || oldShare) continue;
    // One error may stand for several missed runs, but no run is passed over in silence.
    const placeOf = (number) => claims.findIndex(({ tickAt }) => tickAt === runs[number - 1].tick);
    let [place, errors] = [joinedAt ? undefined : -1, []];
    for (const outcome of got) {
      if (typeof outcome !== 'number') {
        errors.push(outcome.message);
        continue;
      }
      const between = placeOf(outcome) - place - 1;
      if (place !== undefined && errors.some((message) => message.includes('could not receive')))
        expect(errors.length).toBeLessThanOrEqual(between);
      else if (place !== undefined) expect(errors, `after run ${place}`).toHaveLength(between);
      if (runs[outcome - 1].start > joinedAt) [place, errors] = [placeOf(outcome), []];
    }
    // A tab that joined later is owed the runs from some point on, and none from before.
    const since = claims.filter(({ endedAt }) => endedAt >= joinedAt - LONGEST_FREEZE);
    expect(got.length).toBeLessThanOrEqual(since.length);
    expect(got.at(-1)).toSatisfy((last) => last === runs.length || last.name === 'RangeError');
  }
}

for (const [title, conditions] of [
  ['with locks', {}],
  ['without locks', { hasLocks: false }],
  ['while messages are lost', { loss: 0.1 }],
  ['beside the previous release (needs git history)', { oldShare: 0.4 }],
]) {
  test.skipIf(conditions.oldShare && !previous)(
    `tabs that close and freeze at any step double no run and miss no outcome, ${title}`,
    async () => {
      const seen = { closed: 0, frozen: 0, cutShort: 0, survivors: 0 };
      const risks = fc.constantFrom(0.003, 0.02, 0.1);
      const property = fc.asyncProperty(fc.noShrink(fc.nat()), risks, async (seed, risk) => {
        const history = await simulate(seed, { ...conditions, risk });
        expectNoDoubleRun(history);
        expectNoSilence(history, conditions);
        expectOneOutcomeEach(history, conditions);
        seen.closed += history.faults.closed;
        seen.frozen += history.faults.frozen;
        seen.cutShort += history.runs.filter(({ end }) => end === Infinity).length;
        seen.survivors += history.everyTab.filter((tab) => !tab.joinedAt && !tab.isClosed).length;
      });
      await fc.assert(property, { seed: 7, numRuns: Number(process.env.MODEL_RUNS ?? 40) });
      expect(Math.min(...Object.values(seen))).toBeGreaterThan(10);
    },
  );
}

test('a fresh request gives every tab the write, whenever its tab goes away', async () => {
  const property = fc.asyncProperty(fc.noShrink(fc.nat()), async (seed) => {
    const random = seededRandom(seed);
    vi.spyOn(Math, 'random').mockImplementation(random);
    const upTo = (most) => Math.floor(random() * (most + 1));
    const { openTab, advance } = createBrowser({ latency: () => upTo(LONGEST_LATENCY) });
    const period = random() < 0.5 ? 1e7 : () => 1e7;
    let version = 0;
    function join() {
      const [tab, got] = [openTab(), []];
      const work = (_, read = version) =>
        new Promise((end) => tab.later(() => end(read), upTo(60)));
      const options = { immediate: true, onResult: (read) => got.push(read), onError() {} };
      return { tab, got, handle: tab.interval('poll', work, period, options) };
    }
    const tabs = [join(), join(), join()];
    for (let round = 0; round < 3; round++) {
      await advance(2000);
      if (random() < 0.5) tabs[upTo(2)].handle.runNow();
      await advance(upTo(40));
      const [writer] = tabs.splice(upTo(2), 1);
      version++;
      writer.handle.runNow({ fresh: true });
      if (random() < 0.8) await advance(upTo(80));
      writer.tab[random() < 0.5 ? 'close' : 'navigate']();
      await advance(LONGEST_LATENCY + upTo(40));
      tabs.push(join());
      await advance(3000);
      expect(tabs.map(({ got }) => got.at(-1))).toEqual([version, version, version]);
      expect(tabs[2].got).not.toContain(version - 1);
    }
  });
  await fc.assert(property, { seed: 7, numRuns: Number(process.env.MODEL_RUNS ?? 100) });
});

test('with no fault, every tick runs, for little more than two transactions', async () => {
  const { runs, everyTab, transactions } = await simulate(1, {});
  const ticks = Math.floor(END / PERIOD);
  expect([runs.length, ...everyTab.map(({ got }) => got.length)]).toEqual(Array(6).fill(ticks));
  expect(transactions / ticks).toBeLessThan(2.5);
});
