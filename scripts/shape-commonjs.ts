// The last step of the build: makes `require()` give a function where the original package did.
import { appendFileSync, existsSync, renameSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { COMPAT_ENTRIES, ENTRIES, isBareExport, modulesIn } from './entries.js';

for (const name of COMPAT_ENTRIES.filter(isBareExport)) {
  const path = `dist/compat/${name}`;
  appendFileSync(`${path}.cjs`, '\nmodule.exports = module.exports.default;\n');
  renameSync(`${path}.d.cts`, `${path}.module.d.cts`);
  writeFileSync(
    `${path}.d.cts`,
    `import entry = require('./${basename(name)}.module.cjs');\nexport = entry.default;\n`,
  );
}

// esbuild exports through getters, which V8 does not inline. Inner modules get plain values.
for (const name of modulesIn('src').map((module) => module.slice('src/'.length))) {
  if (!ENTRIES.includes(name) && existsSync(`dist/${name}.cjs`)) {
    appendFileSync(`dist/${name}.cjs`, '\nmodule.exports = { ...module.exports };\n');
  }
}
