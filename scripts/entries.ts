import { readdirSync } from 'node:fs';

/** The modules with code in a folder, as paths from the project's root, without `.ts`. */
export function modulesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => /^[^.]+\.ts$/.test(file) && !file.endsWith('-types.ts'))
    .map((file) => `${folder}/${file.replaceAll('\\', '/').slice(0, -3)}`);
}

/** The names under `wakeful-timers/compat/`. */
export const COMPAT_ENTRIES = modulesIn('src/compat')
  .map((module) => module.slice('src/compat/'.length))
  .filter((name) => !/^support\/|\/private\//.test(name));

/** Every entry with types, by its path in src/ and dist/. */
export const ENTRIES = [
  'index',
  'auto',
  'debug',
  'frames',
  'install',
  'polyfill',
  'react',
  'shared',
  'testing',
].concat(COMPAT_ENTRIES.map((name) => `compat/${name}`));

/** Whether `require()` gives the entry's default export itself, as it did for the original. */
export function isBareExport(name: string): boolean {
  const bare = [
    'bem-next-tick',
    'briskit',
    'briskit/stack',
    'dynamic-timer',
    'guard-timeout',
    'real-scheduler',
    'retimer',
    'safe-timers',
    'safetimeout',
    'stackily',
    'variable-interval',
  ];
  return bare.includes(name) || name.startsWith('timers-ext/');
}
