// What each import adds to a bundle that esbuild makes for the browser, minified and gzipped.
import { buildSync } from 'esbuild';
import { gzipSync } from 'node:zlib';

const BASIC = '{ setTimeout, setInterval, clearTimeout, clearInterval }';

const IMPORTS = [
  `export ${BASIC} from 'wakeful-timers'`,
  `export ${BASIC} from 'worker-timers'`,
  `export { nextTick, setImmediate, clearImmediate } from 'wakeful-timers'`,
  `import 'wakeful-timers/auto'`,
  `export { debounce } from 'wakeful-timers'`,
  `export { interval } from 'wakeful-timers'`,
  `export { useCountdown } from 'wakeful-timers/react'`,
  `export { sharedInterval } from 'wakeful-timers/shared'`,
  `export * from 'wakeful-timers'`,
  `export * from './dist/wakeful-timers.bundle.js'`,
  `import './dist/set-immediate.global.js'`,
];

export function printSizes(): void {
  console.log('\nSizes, minified and gzipped');
  for (const contents of IMPORTS) {
    const { outputFiles } = buildSync({
      stdin: { contents, resolveDir: '.' },
      nodePaths: ['test-hosts/node_modules'],
      // Without the path mapping of tsconfig.json, `wakeful-timers` is the built package.
      tsconfigRaw: {},
      external: ['react'],
      bundle: true,
      minify: true,
      format: 'esm',
      write: false,
    });
    const bytes = gzipSync(outputFiles[0]?.contents ?? '', { level: 9 }).length;
    console.log(`  ${(bytes / 1000).toFixed(2).padStart(6)} kB  ${contents}`);
  }
}
