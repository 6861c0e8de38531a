// The last step of the build: makes `require()` give a function where the original package did.
import { appendFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { COMPAT_ENTRIES, isBareExport } from './entries.js';

for (const name of COMPAT_ENTRIES.filter(isBareExport)) {
  const path = `dist/compat/${name}`;
  appendFileSync(`${path}.cjs`, '\nmodule.exports = module.exports.default;\n');
  renameSync(`${path}.d.cts`, `${path}.module.d.cts`);
  writeFileSync(
    `${path}.d.cts`,
    `import entry = require('./${basename(name)}.module.cjs');\nexport = entry.default;\n`,
  );
}
