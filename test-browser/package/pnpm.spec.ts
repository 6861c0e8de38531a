// Follows the README's instructions with pnpm, which links a package's dependencies instead of
// hoisting them, and runs no build unless it is allowed to.
import { expect, test } from '@playwright/test';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { pack } from '../../scripts/pack.js';
import { commit, run, writeFiles } from './consumer.js';

const VERSIONS = {
  10: `node ${resolve('test-hosts/node_modules/pnpm-10/bin/pnpm.cjs')}`,
  12: resolve('test-hosts/node_modules/pnpm/pnpm'),
};
const README = readFileSync('README.md', 'utf8');
const GIT_URL = 'git+https://<host>/<owner>/wakeful-timers.git';
const [, tarballInReadme] = /^npm install (\S+\.tgz)$/m.exec(README);
const [, urlInReadme] = /^npm install (git\+\S+)$/m.exec(README);
const [, workspaceInReadme] = /^```yaml\n(.*?)^```/ms.exec(README);
let root, folder;

test.beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'wakeful-pnpm-'));
  folder = join(root, 'project');
  writeFiles(folder, {
    'package.json': '{ "type": "module" }',
    'app.js': `import 'wakeful-timers/auto';
      import 'wakeful-timers/compat/stateful-dynamic-interval';
      import { status } from 'wakeful-timers';
      setTimeout(() => console.log(status().backend), 10);`,
  });
});
test.afterEach(() => rmSync(root, { recursive: true, force: true }));

for (const [version, pnpm] of Object.entries(VERSIONS)) {
  const add = (source) =>
    run(`${pnpm} add --store-dir ${root}/store --prefer-offline '${source}' 1>&2`, folder);

  test(`pnpm ${version} installs the tarball with no set-up`, () => {
    expect(run(`${pnpm} --version`, folder)).toMatch(new RegExp(`^${version}\\.`));
    const tarball = pack(root);
    cpSync(tarball, join(folder, basename(tarball)));
    add(tarballInReadme);
    expect(run('node app.js', folder, 30_000)).toBe('native\n');
  });

  test(`pnpm ${version} installs the git URL with the README's pnpm-workspace.yaml`, () => {
    const [url, hash] = commit(root).split('#');
    const fillIn = (text) => text.replace(GIT_URL, url).replace('<commit>', hash);
    const [, key] = /'(.+)'/.exec(fillIn(workspaceInReadme));
    // The README says that the first attempt fails, and that its error has the key to copy.
    expect(() => add(fillIn(urlInReadme))).toThrow(`"${key}"`);
    writeFiles(folder, { 'pnpm-workspace.yaml': fillIn(workspaceInReadme) });
    add(fillIn(urlInReadme));
    expect(run('node app.js', folder, 30_000)).toBe('native\n');
  });
}
