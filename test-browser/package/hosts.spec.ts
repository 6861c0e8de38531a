// The built package in other hosts and test tools. The programs are in test-hosts/programs.
import { expect, test } from '@playwright/test';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { installInHosts } from '../../scripts/install-in-hosts.js';
import { writeSamples } from '../../scripts/samples.js';

test.beforeAll(installInHosts);

/** Runs a command, which must end well. Gives the lines that it printed, warnings too. */
function run(command) {
  const env = {
    ...process.env,
    FORCE_COLOR: undefined,
    NO_COLOR: '1',
    DO_NOT_TRACK: '1',
    DENO_NO_UPDATE_CHECK: '1',
  };
  const { status, stdout, stderr } = spawnSync(`exec ${command}`, {
    shell: true,
    cwd: 'test-hosts',
    encoding: 'utf8',
    timeout: 120_000,
    env,
  });
  expect(status, stdout + stderr).toBe(0);
  return (stdout + stderr).trim().split('\n');
}

for (const server of ['node', 'workerd']) {
  test(`in ${server}, each of 200 overlapping requests keeps its own timers`, () => {
    expect(run(`node programs/servers.js ${server}`)).toEqual([
      'native 200',
      'ours 200',
      'installed 200',
      'jump 200',
    ]);
  });
}

for (const [host, command] of [
  ['Node', 'node'],
  ['Bun', 'node_modules/.bin/bun --no-install'],
  ['Deno', 'node_modules/.bin/deno run --no-lock --node-modules-dir=manual --allow-read'],
]) {
  test(`${host} starts no worker, prints no warning, and exits`, () => {
    expect(run(`${command} programs/exit.js`)).toEqual([
      'native 1 2 3',
      'ours 1 2 3',
      'installed 1 2 3',
      'native ticked',
    ]);
  });
}

test("under Zone.js in Node, the app's zone is stable beside a poller", () => {
  expect(run('node programs/zone.js')).toEqual(
    Array(2).fill('{"isBusy":false,"tasks":1,"zone":"app"}'),
  );
});

for (const clock of ['sinon', 'jasmine', 'node:test', 'fakeAsync']) {
  test(`the fake clock of ${clock} drives ours as it does native timers`, () => {
    expect(run(`node programs/fake-clocks.js ${clock}`)).toContain('same');
  });
}

test("Jest's modern and legacy timers, in jsdom, drive ours as they do native timers", () => {
  const config = JSON.stringify({
    testEnvironment: 'jsdom',
    testMatch: ['**/*.jest.cjs'],
    transform: {},
    roots: ['programs'],
  });
  expect(run(`node_modules/.bin/jest --runInBand --config '${config}'`)).toContainEqual(
    expect.stringMatching(/6 passed, 6 total/),
  );
});

test("Bun's fake timers drive ours as they do native timers", () => {
  expect(run('node_modules/.bin/bun test ./programs/fake-clock.bun.cjs')).toContain(' 1 pass');
});

test('in happy-dom, microtasks drain between callbacks', () => {
  expect(run('node programs/happy-dom.js')).toEqual(['drained', 'drained', 'drained']);
});

test('in happy-dom 20, nextTick goes on after a garbage collection, as queueMicrotask does', () => {
  expect(run('node --expose-gc programs/happy-dom-collected.js')).toEqual([
    'ours native',
    'ours native',
  ]);
});

test('in happy-dom, an idle timeout and a shared interval work quietly under fake timers', () => {
  expect(run('node programs/happy-dom-shared.js')).toEqual(['active', 'expired', '5 runs']);
});

test("Jasmine's clock can be installed before install(), and not after", () => {
  expect(run('node programs/jasmine-install.js')).toEqual([
    expect.stringContaining('unable to install'),
    'fired',
  ]);
});

test('the tests in docs/testing.md pass in Vitest, and print nothing else', () => {
  const folder = 'test-hosts/.cache/doc-tests';
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/vite.config.js`, 'export default {};');
  writeFileSync(`${folder}/tsconfig.json`, '{ "compilerOptions": { "jsx": "react-jsx" } }');
  const samples = writeSamples().filter(({ heading }) => heading.startsWith('Testing a'));
  for (const [index, { file }] of samples.entries()) {
    writeFileSync(`${folder}/${index}.test${extname(file)}`, readFileSync(file));
  }
  const output = run('../node_modules/.bin/vitest run --root .cache/doc-tests').join('\n');
  expect(output).toMatch(/Tests +2 passed \(2\)/);
  expect(output).not.toMatch(/stderr|stdout/);
});
