/** A file in dist/ that imports nothing, so a page can load it without a bundler. */
export interface Standalone {
  entry: string;
  format: 'esm' | 'iife';
  globalName?: string;
}

/** The standalone files by name. The build writes them, and `npm start` serves them from source. */
export const STANDALONE_FILES = {
  'wakeful-timers.bundle.js': { entry: 'src/bundle.ts', format: 'esm' },
  'wakeful-timers.global.js': {
    entry: 'src/bundle.ts',
    format: 'iife',
    globalName: 'WakefulTimers',
  },
  'set-immediate.global.js': { entry: 'src/polyfill.ts', format: 'iife' },
  'worker.js': { entry: 'worker/entry.ts', format: 'iife' },
} satisfies Record<string, Standalone>;
