import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildCurrent, buildReleased } from '../../scripts/released.js';

/** The code under test. Set `COMPARE_COMMIT` to a released commit to test that one instead. */
export const SUBJECT = process.env.COMPARE_COMMIT ?? 'current';
export const SEED = Number(process.env.COMPARE_SEED ?? 1);

const TIME_LIMIT = 30_000;

/** Vitest calls this once, before the comparisons. */
export function setup() {
  buildReleased();
  buildCurrent();
}

/**
 * Runs one of `programs/` on a version of the package, and returns its result. It has a process of
 * its own with a time limit, so an endless loop fails the test instead of hanging it.
 */
export function run(program, version, input = {}) {
  const library = pathToFileURL(resolve(`.cache/released/${version}/index.js`)).href;
  const args = ['--expose-gc', '--no-warnings', `test/comparisons/programs/${program}.js`];
  const options = { timeout: TIME_LIMIT, killSignal: 'SIGKILL', maxBuffer: 2 ** 28 };
  return new Promise((resolve, reject) => {
    const child = execFile(process.execPath, args, options, (error, stdout, stderr) => {
      if (!error) resolve(JSON.parse(stdout));
      else reject(new Error(`${program} ${error.killed ? 'hangs' : 'fails'}: ${stderr}`));
    });
    child.stdin.end(JSON.stringify({ library, ...input }));
  });
}

/** Describes the first line in which two logs differ. Returns `undefined` if they are equal. */
export function difference(actor, log, reference) {
  const longer = log.length > reference.length ? log : reference;
  const at = longer.findIndex((_, line) => log[line] !== reference[line]);
  if (at < 0) return undefined;
  const before = log.slice(0, at).join(', ');
  return { actor, before, got: log[at], expected: reference[at], log, reference };
}

/** The differences between two runs of the scripts of scripts.ts, one for each actor at most. */
export function differences(scripts, logs, references) {
  return scripts.flatMap(({ actors }, script) =>
    actors.flatMap(
      (actor, at) => difference(actor, logs[script][at], references[script][at]) ?? [],
    ),
  );
}

/** Shortens a list of differences, so that a failed test prints something readable. */
export function examples(found) {
  return found.slice(0, 3).map(({ actor, before, got, expected }) => ({
    actor: JSON.stringify(actor),
    before,
    got,
    expected,
  }));
}
