// pnpm links a package's dependencies instead of hoisting them, and runs no build unless allowed.
import { expect, test } from '@playwright/test';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pack } from '../../scripts/pack.js';
import { commit, run, writeFiles } from './consumer.js';

const PNPM = resolve('test-hosts/node_modules/pnpm-10/bin/pnpm.cjs');
let root, folder;

test.beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'wakeful-pnpm-'));
  folder = join(root, 'project');
  writeFiles(folder, {
    'package.json': '{ "type": "module" }',
    '.npmrc': `store-dir=${root}/store\nupdate-notifier=false\n`,
    'app.js': `import 'wakeful-timers/auto';
      import 'wakeful-timers/compat/stateful-dynamic-interval';
      import { status } from 'wakeful-timers';
      setTimeout(() => console.log(status().backend), 10);`,
  });
});
test.afterEach(() => rmSync(root, { recursive: true, force: true }));

const add = (source) => run(`node ${PNPM} add --prefer-offline '${source}' 1>&2`, folder);

test('pnpm installs the tarball with no set-up', () => {
  add(pack(root));
  expect(run('node app.js', folder, 30_000)).toBe('native\n');
});

test('pnpm installs the git URL once pnpm-workspace.yaml allows that commit to build', () => {
  const url = commit(root);
  expect(() => add(url)).toThrow('ERR_PNPM_GIT_DEP_PREPARE_NOT_ALLOWED');
  writeFiles(folder, {
    'pnpm-workspace.yaml': `onlyBuiltDependencies: ['wakeful-timers@${url}']`,
  });
  add(url);
  expect(run('node app.js', folder, 30_000)).toBe('native\n');
});
