// Type-checks the docs' code samples against the built package, and sees that the reference names
// every export.
import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { installInHosts } from './install-in-hosts.js';
import { writeSamples } from './samples.js';

const ENTRIES = ['index', 'frames', 'install', 'shared', 'testing'].map(
  (name) => `dist/${name}.d.ts`,
);
const REFERENCE = ['reference', 'handles', 'shared', 'testing', 'server-clock', 'idle-timeout'].map(
  (name) => `docs/${name}.md`,
);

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
  [...samples.filter((file) => !needsDomAlone(file)), ...ENTRIES],
  options,
);
const problems = [program, ts.createProgram(samples.filter(needsDomAlone), options)]
  .flatMap((each) => ts.getPreEmitDiagnostics(each))
  .map(
    ({ file, messageText }) =>
      `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
  );

const checker = program.getTypeChecker();
const reference = REFERENCE.map((page) => readFileSync(page, 'utf8')).join('');
const exported = ENTRIES.flatMap((entry) => {
  const module = checker.getSymbolAtLocation(
    program.getSourceFile(entry) as ts.SourceFile,
  ) as ts.Symbol;
  return checker.getExportsOfModule(module).map(({ name }) => name);
});
for (const name of exported) {
  if (!new RegExp(`(\`|\\): )${name}\\b`).test(reference))
    problems.push(`The reference leaves out ${name}`);
}

console.log(
  problems.join('\n') ||
    `${samples.length} samples compile; the reference has all ${exported.length} exports`,
);
process.exitCode = problems.length ? 1 : 0;
