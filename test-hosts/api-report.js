// Compares each entry's exports and types with its report in api/. With --update it writes them.
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ENTRIES } from '../scripts/entries.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const localBuild = process.argv.includes('--update');
const declarationsOf = (entry) => join(root, `dist/${entry}.d.ts`);
const reportOf = (entry) => `${entry.replaceAll('/', '.')}.api.md`;
// An entry that is imported only for its effect has nothing to report.
const entries = ENTRIES.filter((entry) => /^export /m.test(readFileSync(declarationsOf(entry))));
const files = entries.map(declarationsOf);

const configure = (entry) =>
  ExtractorConfig.prepare({
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: declarationsOf(entry),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          files,
          compilerOptions: { strict: true, target: 'es2021', module: 'preserve', types: [] },
        },
      },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: reportOf(entry),
        reportFolder: join(root, 'api'),
        reportTempFolder: join(root, '.cache/api'),
      },
    },
  });

const compilerState = CompilerState.create(configure('index'), { additionalEntryPoints: files });
const messageCallback = (message) => (message.handled = true);
const problems = entries
  .filter(
    (entry) =>
      Extractor.invoke(configure(entry), { compilerState, localBuild, messageCallback })
        .apiReportChanged && !localBuild,
  )
  .map((entry) => `api/${reportOf(entry)} differs from .cache/api/${reportOf(entry)}`);

for (const report of readdirSync(join(root, 'api'))) {
  if (!entries.map(reportOf).includes(report)) problems.push(`The entry of api/${report} is gone`);
}

if (problems.length) {
  console.error(problems.join('\n'));
  console.error('Nothing may be removed or narrowed. After an addition, run `npm run api:update`.');
  process.exit(1);
}
console.log(`The reports of ${entries.length} entries are current`);
