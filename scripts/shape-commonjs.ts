// The last step of the build: makes `require()` give a function where the original package did.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { COMPAT_ENTRIES, ENTRIES, isBareExport, modulesIn } from './entries.js';

/** Adds a statement at the end of the code. Some tools need the source map's comment to stay last. */
function append(file: string, statement: string): void {
  const code = readFileSync(file, 'utf8');
  const end = code.lastIndexOf('//# sourceMappingURL=');
  writeFileSync(file, `${code.slice(0, end)}${statement}\n${code.slice(end)}`);
}

for (const name of COMPAT_ENTRIES.filter(isBareExport)) {
  const path = `dist/compat/${name}`;
  append(`${path}.cjs`, 'module.exports = module.exports.default;');
  renameSync(`${path}.d.cts`, `${path}.module.d.cts`);
  writeFileSync(
    `${path}.d.cts`,
    `import entry = require('./${basename(name)}.module.cjs');\nexport = entry.default;\n`,
  );
}

// esbuild exports through getters, which V8 does not inline. Inner modules get plain values.
for (const name of modulesIn('src').map((module) => module.slice('src/'.length))) {
  if (!ENTRIES.includes(name) && existsSync(`dist/${name}.cjs`)) {
    append(`dist/${name}.cjs`, 'module.exports = { ...module.exports };');
  }
}
