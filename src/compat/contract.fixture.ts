import { createRequire } from 'node:module';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';

const require = createRequire(import.meta.url);

export const START = 1_000_000;
export const MAX = 2 ** 31 - 1;

let lines: string[];
let errors: string[];

/** Writes its arguments to the scenario's log. */
export function log(...values) {
  lines.push(
    values
      .map((value) => (typeof value === 'object' ? JSON.stringify(value) : String(value)))
      .join(' '),
  );
}

/** A callback that logs its label, its arguments and the time. */
export const at =
  (label) =>
  (...args) =>
    log(label, ...args, `@${Date.now() - START}`);

export function boom() {
  throw new Error('boom');
}

/** Logs the name of the error that an action throws. */
export function attempt(action) {
  try {
    action();
    log('no error');
  } catch (error) {
    log(error.name);
  }
}

export async function advance(ms) {
  await new Promise((resolve) => process.nextTick(resolve));
  try {
    await vi.advanceTimersByTimeAsync(ms);
  } catch (error) {
    errors.push(`uncaught ${error.message}`);
  }
}

/** Lets time pass with no timer running, as in a blocked process. */
export function stall(ms) {
  setTimeout.clock.jump(ms);
}

function restartTime() {
  vi.useRealTimers();
  vi.useFakeTimers({ now: START });
}

/** Loads a package anew, since some keep the timer functions that they find at load. */
export function requireFresh(name) {
  for (const path of Object.keys(require.cache))
    if (path.includes(name.split('/')[0])) delete require.cache[path];
  return require(name);
}

/**
 * Declares tests for an entry. Each runs a scenario on fake timers and checks its log, in which
 * uncaught errors come last. `both` also runs it on the original, which must give the same log.
 */
export function contract(entry, loadOriginal?) {
  beforeEach(
    () => void vi.stubGlobal('reportError', (error) => errors.push(`uncaught ${error.message}`)),
  );
  afterEach(() => {
    restartTime();
    vi.useRealTimers();
    vi.unstubAllGlobals();
    vi.restoreAllMocks();
  });

  async function run(load, scenario) {
    restartTime();
    [lines, errors] = [[], []];
    await scenario(await load());
    return [...lines, ...errors].join(' | ');
  }

  return {
    ours(title, expected, scenario) {
      test(title, async () => expect(await run(() => entry, scenario)).toBe(expected));
    },
    both(title, expected, scenario) {
      test(`${title}, as in the original`, async () => {
        const logs = {
          ours: await run(() => entry, scenario),
          original: await run(loadOriginal, scenario),
        };
        expect(logs).toEqual({ ours: expected, original: expected });
      });
    },
  };
}
