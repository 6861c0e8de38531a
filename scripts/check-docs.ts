// Type-checks the docs' code samples against the built package, and sees that the reference names
// every export.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import ts from 'typescript';

const FOLDER = '.cache/samples';
const ENTRIES = ['index', 'install', 'testing'].map((name) => `dist/${name}.d.ts`);
const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });
const samples = pages.flatMap((page) => {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(/^```(tsx?|js)\n(.*?)^```/gms)].map(
    ({ 1: language, 2: code, index }) => {
      const line = text.slice(0, index).split('\n').length;
      const file = `${FOLDER}/${page.replaceAll('/', '-')}-line-${line}.${language}`;
      writeFileSync(file, code ?? '');
      return file;
    },
  );
});

const program = ts.createProgram([...samples, ...ENTRIES], {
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
});
const problems = ts
  .getPreEmitDiagnostics(program)
  .map(
    ({ file, messageText }) =>
      `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
  );

const checker = program.getTypeChecker();
const reference = readFileSync('docs/reference.md', 'utf8');
const exported = ENTRIES.flatMap((entry) => {
  const module = checker.getSymbolAtLocation(
    program.getSourceFile(entry) as ts.SourceFile,
  ) as ts.Symbol;
  return checker.getExportsOfModule(module).map(({ name }) => name);
});
for (const name of exported) {
  if (!new RegExp(`\`${name}\\b`).test(reference))
    problems.push(`docs/reference.md leaves out ${name}`);
}

console.log(
  problems.join('\n') ||
    `${samples.length} samples compile; the reference has all ${exported.length} exports`,
);
process.exitCode = problems.length ? 1 : 0;
