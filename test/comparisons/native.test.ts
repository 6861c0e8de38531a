// Node's own timers beside those that `install()` puts in their place.
import { beforeAll, expect, test } from 'vitest';
import { createNodeScripts } from './node-scripts.js';
import { run, SEED, SUBJECT } from './run.js';

const scripts = createNodeScripts(SEED, 300);
let native;
let installed;

beforeAll(async () => {
  native = await run('in-node', SUBJECT, { scripts });
  installed = await run('in-node', SUBJECT, { scripts, installs: true });
}, 60_000);

test('installed timers, promisify and timers/promises fire in the native order and context', () => {
  expect(native.logs.flat().length).toBeGreaterThan(3 * scripts.length);
  expect(installed.logs).toEqual(native.logs);
});

test('an installed timer that has ended keeps its request no more than a native one does', () => {
  expect(native.kept).toEqual([]);
  expect(installed.kept).toEqual([]);
});
