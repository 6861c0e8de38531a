import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

/** A code sample of the docs, written out as a file. */
export interface Sample {
  page: string;
  /** The heading that it stands under. */
  heading: string;
  file: string;
}

/** Inside test-hosts/, so that a sample finds the libraries that it imports. */
const FOLDER = 'test-hosts/.cache/samples';

export const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter(
  (name) => name.endsWith('.md'),
);

export function writeSamples(): Sample[] {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  return PAGES.flatMap((page) => {
    const text = readFileSync(page, 'utf8');
    return [...text.matchAll(/^```(tsx?|js|vue|svelte)\n(.*?)^```/gms)].map(
      ({ 1: language, 2: code = '', index }) => {
        const before = text.slice(0, index).split('\n');
        const heading = before.findLast((line) => /^#+ /.test(line))?.replace(/^#+ /, '') ?? '';
        const file = `${FOLDER}/${page.replaceAll('/', '-')}-line-${before.length}.${language}`;
        writeFileSync(file, code);
        return { page, heading, file };
      },
    );
  });
}
