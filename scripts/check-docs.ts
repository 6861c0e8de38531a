// Type-checks the docs' code samples against the built package, and sees that the reference names
// every export.
import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { installInHosts } from './install-in-hosts.js';
import { writeSamples } from './samples.js';

const GENERAL_PAGES = [
  'reference',
  'configuration',
  'promises',
  'tasks',
  'handles',
  'shared',
  'testing',
  'idle-timeout',
  'server-clock',
];

/** The pages of docs/ that must name each entry's exports. */
const REFERENCE: Record<string, string[]> = {
  index: GENERAL_PAGES,
  frames: GENERAL_PAGES,
  install: GENERAL_PAGES,
  shared: GENERAL_PAGES,
  testing: GENERAL_PAGES,
  react: ['frameworks'],
  debug: ['debugging'],
};
const declarationsOf = (entry: string): string => `dist/${entry}.d.ts`;

installInHosts();
const samples = writeSamples()
  .map(({ file }) => file)
  .filter((file) => /\.(tsx?|js)$/.test(file));

const options: ts.CompilerOptions = {
  strict: true,
  noEmit: true,
  allowJs: true,
  checkJs: true,
  skipLibCheck: true,
  jsx: ts.JsxEmit.ReactJSX,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  types: [],
};
// Some libraries bring Node's types along, and with those p-timeout asks for Node's own setTimeout.
const needsDomAlone = (file: string): boolean => readFileSync(file, 'utf8').includes('p-timeout');
const program = ts.createProgram(
  [
    ...samples.filter((file) => !needsDomAlone(file)),
    ...Object.keys(REFERENCE).map(declarationsOf),
  ],
  options,
);
const problems = [program, ts.createProgram(samples.filter(needsDomAlone), options)]
  .flatMap((each) => ts.getPreEmitDiagnostics(each))
  .map(
    ({ file, messageText }) =>
      `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
  );

const checker = program.getTypeChecker();
const exported = Object.entries(REFERENCE).flatMap(([entry, pages]) => {
  const text = pages.map((page) => readFileSync(`docs/${page}.md`, 'utf8')).join('');
  const source = program.getSourceFile(declarationsOf(entry)) as ts.SourceFile;
  const module = checker.getSymbolAtLocation(source) as ts.Symbol;
  const names = checker.getExportsOfModule(module).map(({ name }) => name);
  for (const name of names) {
    if (!new RegExp(`(\`|\\): )${name}\\b`).test(text))
      problems.push(`None of ${pages.join(', ')} in docs/ names ${name}`);
  }
  return names;
});

console.log(
  problems.join('\n') ||
    `${samples.length} samples compile; the reference has all ${exported.length} exports`,
);
process.exitCode = problems.length ? 1 : 0;
