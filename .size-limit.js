/** What a bundle gains by importing these names: minified and gzipped, with Comlink's licence comment. */
function imported(names, limit) {
  return {
    name: names,
    path: 'dist/index.js',
    import: names,
    gzip: true,
    limit,
    modifyEsbuildConfig: (config) => ({ ...config, format: 'esm', legalComments: 'eof' }),
  };
}

export default [
  imported('{ setTimeout, setInterval, clearTimeout, clearInterval }', '12.5 kB'),
  imported('{ debounce }', '13.9 kB'),
  { ...imported(undefined, '13.9 kB'), name: 'wakeful-timers/auto', path: 'dist/auto.js' },
  imported('{ nextTick, setImmediate, clearImmediate }', '3.1 kB'),
  imported('*', '31.9 kB'),
  {
    name: 'set-immediate.global.js',
    path: 'dist/set-immediate.global.js',
    disablePlugins: ['@size-limit/esbuild'],
    gzip: true,
    limit: '2 kB',
  },
];
