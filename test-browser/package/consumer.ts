import { test as base } from '@playwright/test';
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { pack } from '../../scripts/pack.js';

export const run = (command, cwd, timeout = 500_000) =>
  execSync(command, { cwd, timeout, encoding: 'utf8', stdio: 'pipe' });

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** Commits the working tree, without what git ignores, to a new repository. Gives its git URL. */
export function commit(root) {
  const folder = mkdtempSync(join(root, 'repository-'));
  run('git init -q', folder);
  // The working tree itself may be no repository, as in a downloaded archive.
  const git = `git --git-dir="${join(folder, '.git')}" --work-tree=.`;
  run(`${git} add -A`, '.');
  run(`${git} -c user.name=test -c user.email=test@example.invalid commit -qm test`, '.');
  return `git+${pathToFileURL(folder)}#${run('git rev-parse HEAD', folder).trim()}`;
}

/** Gives `consumer`, which makes a project outside the checkout and installs the package in it. */
export const test = base.extend({
  consumer: [
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const root = mkdtempSync(join(tmpdir(), 'wakeful-consumers-'));
      const tarball = pack(root);
      await use(({ example, fromGit, packages = '' } = {}) => {
        const folder = mkdtempSync(join(root, 'project-'));
        const filter = (path) => !/node_modules|dist$|package-lock/.test(path);
        if (example) cpSync(`examples/${example}`, folder, { recursive: true, filter });
        else writeFiles(folder, { 'package.json': '{ "type": "module" }' });
        const source = fromGit ? commit(root) : tarball;
        run(
          `npm install --prefer-offline --no-audit --no-fund wakeful-timers@${source} ${packages}`,
          folder,
        );
        return folder;
      });
      rmSync(root, { recursive: true, force: true });
    },
    { scope: 'worker', timeout: 120_000 },
  ],
});
