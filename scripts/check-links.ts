// Checks that every relative link in the README and the docs leads to a file, and to a heading there.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PAGES } from './samples.js';

function proseOf(page: string): string {
  return readFileSync(page, 'utf8').replace(/^ *```.*?^ *```/gms, '');
}

/** The anchors that GitHub gives to a page's headings. It numbers the repeats of a heading. */
function anchorsOf(page: string): Set<string> {
  const anchors = new Set<string>();
  for (const [, heading = ''] of proseOf(page).matchAll(/^#+ (.+)/gm)) {
    const slug = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
    let anchor = slug;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}

function resolves(page: string, link: string): boolean {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(target) && (!anchor || anchorsOf(target).has(anchor));
}

const links = PAGES.flatMap((page) =>
  [...proseOf(page).matchAll(/\]\((?![a-z]+:)([^)\s]+)/g)].map(([, link = '']) => ({ page, link })),
);
const broken = links.filter(({ page, link }) => !resolves(page, link));

for (const { page, link } of broken) console.log(`${page}: the link to ${link} is broken`);
console.log(`${links.length - broken.length} of ${links.length} links resolve`);
process.exitCode = broken.length ? 1 : 0;
