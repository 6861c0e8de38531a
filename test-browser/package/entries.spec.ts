import { expect } from '@playwright/test';
import { buildSync } from 'esbuild';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { COMPAT_ENTRIES } from '../../scripts/entries.js';
import { run, test, writeFiles } from './consumer.js';

let folder;
test.beforeAll(({ consumer }) => void (folder = consumer()));

function node(code, extension = 'js') {
  writeFiles(folder, { [`script.${extension}`]: code });
  return run(`node script.${extension}`, folder, 30_000).trim();
}

/** The package's files that are left in a bundle of this code. */
function bundled(contents) {
  const { metafile } = buildSync({
    stdin: { contents, resolveDir: folder },
    bundle: true,
    format: 'esm',
    external: ['react'],
    write: false,
    metafile: true,
  });
  const { inputs } = Object.values(metafile.outputs)[0];
  return Object.keys(inputs)
    .filter((path) => inputs[path].bytesInOutput)
    .join('\n');
}

test('the main entry exports the documented names, and importing it touches no global', () => {
  const code = `const before = Reflect.ownKeys(globalThis).length;
    const api = require('wakeful-timers');
    console.log(String(Reflect.ownKeys(globalThis).length - before), Object.keys(api).sort().join(' '));`;
  expect(node(code, 'cjs')).toBe(
    '0 aligned backoff batch clearImmediate clearInterval clearTimeout configure countdown createTaskQueue createTimers debounce group interval ' +
      'nextTick onStatusChange serverClock setImmediate setInterval setTimeout setTimeoutAt sleep status throttle timeout withTimeout',
  );
});

test('the tasks pull in no worker, and the main entry no compat code', () => {
  const tasks = bundled(
    `export { nextTick, setImmediate, createTaskQueue } from 'wakeful-timers'; import 'wakeful-timers/polyfill';`,
  );
  expect(tasks).toMatch(/polyfill/);
  expect(tasks).not.toMatch(/comlink|service|scheduler/);
  expect(bundled(`import 'wakeful-timers/compat/setimmediate'`)).toMatch(/polyfill/);
  const all = bundled(`export * from 'wakeful-timers'`);
  expect(all).toMatch(/comlink/);
  expect(all).not.toMatch(/compat|eventemitter|shared|frames/);
  const basic = bundled(
    `export { setTimeout, setInterval, clearTimeout, clearInterval } from 'wakeful-timers'`,
  );
  expect(basic).not.toMatch(/aligned|countdown|calendar|interval/);
});

test('auto pulls in no frames and no options, and debounce no handle', () => {
  const auto = bundled(`import 'wakeful-timers/auto'`);
  expect(auto).toMatch(/timer-functions/);
  expect(auto).not.toMatch(/frame|options|controls|lifetime/);
  const debounce = bundled(`export { debounce } from 'wakeful-timers'`);
  expect(debounce).toMatch(/alarm/);
  expect(debounce).not.toMatch(/handles\//);
});

// Browsers are esbuild's and Bun's default target, so servers often run such a bundle.
for (const source of ['wakeful-timers/install', 'wakeful-timers/dist/wakeful-timers.bundle.js']) {
  test(`a browser bundle of ${source} does not spin in Node, and refresh() keeps the async context`, () => {
    buildSync({
      stdin: { contents: `export { install } from '${source}'`, resolveDir: folder },
      bundle: true,
      format: 'esm',
      platform: 'browser',
      outfile: resolve(folder, 'for-browsers.js'),
    });
    const code = `import { AsyncLocalStorage } from 'node:async_hooks';
      const now = performance.now.bind(performance);
      let readings = 0;
      performance.now = () => (readings++, now());
      (await import('./for-browsers.js')).install();
      // Among this many timers, many of Node's own fire early.
      await Promise.all(Array.from({ length: 100 }, async (_, index) => {
        for (let left = 10; left > 0; left--) await new Promise((done) => setTimeout(done, 5 + (index % 30)));
      }));
      const readingsPerTimer = readings / 1000;
      const request = new AsyncLocalStorage();
      const report = () => console.log(JSON.stringify({ readingsPerTimer, context: request.getStore() }));
      const timer = request.run('setter', () => setTimeout(report, 5));
      request.run('refresher', () => timer.refresh());`;
    const { readingsPerTimer, context } = JSON.parse(node(code));
    expect.soft(readingsPerTimer).toBeLessThan(20);
    expect(context).toBe('setter');
  });
}

for (const [host, setUp] of [
  ['Node', ''],
  ['Node without its setImmediate', 'delete globalThis.setImmediate;'],
]) {
  test(`in ${host}, immediates hold the process until they have run, and no longer`, () => {
    const code = `${setUp} const { setImmediate, nextTick } = require('wakeful-timers');
      let left = 1000;
      const step = () => (--left ? setImmediate(step) : nextTick(console.log, 'done'));
      step();`;
    expect(node(code, 'cjs')).toBe('done');
  });
}

test('the main entry pulls in no hooks and no tracer, and a hook only what it uses', () => {
  expect(bundled(`export * from 'wakeful-timers'`)).not.toMatch(/react|debug/);
  const hook = bundled(`export { useTimeout } from 'wakeful-timers/react'`);
  expect(hook).toMatch(/use-timeout/);
  expect(hook).not.toMatch(/countdown|interval|shared|debug/);
});

test("in Node, a callback's throw is an uncaught exception, and the rest run", () => {
  const code = `import { nextTick, setTimeout } from 'wakeful-timers';
    const log = [];
    process.on('uncaughtException', ({ message }) => log.push(message)).on('exit', () => console.log(log.sort().join(' ')));
    for (const schedule of [nextTick, setTimeout]) {
      schedule(() => { throw new Error('thrown'); });
      schedule(() => log.push('ran'));
    }`;
  expect(node(code)).toBe('ran ran thrown thrown');
});

test('in Node, a server clock that only now() uses neither ends the process nor holds it', () => {
  const code = `import { serverClock } from 'wakeful-timers';
    const log = [];
    globalThis.document = {};
    console.warn = (message) => log.push(message);
    const failing = serverClock(async (signal) => (await fetch('/api/time', { signal })).json());
    const working = serverClock(async () => Date.now() + 3_600_000);
    for (const clock of [failing, working]) clock.now();
    setTimeout(failing.now, 1100);
    process.on('exit', () => console.log(log.join(), ((working.now() - Date.now()) / 60_000).toFixed()));`;
  expect(node(code)).toBe('wakeful-timers: serverClock() could not read the time. 60');
});

test('in Node, a program that awaits a server clock lives through a failed reading', () => {
  const code = `import { serverClock } from 'wakeful-timers';
    let calls = 0;
    const clock = serverClock(async () => (calls++ ? Date.now() : Promise.reject()), { onError() {} });
    await clock.ready;
    console.log(String(calls));`;
  expect(node(code)).toBe('4');
});

test("each compat entry has its original's module shape", () => {
  const code = `const shape = (value) => [typeof value, ...Object.keys(value).sort()].join(' ');
    Promise.all(${JSON.stringify(COMPAT_ENTRIES)}.map(async (name) => {
      const path = 'wakeful-timers/compat/' + name;
      return [name, shape(require(path)) + ' / ' + Object.keys(await import(path)).join(' ')];
    })).then((shapes) => console.log(JSON.stringify(Object.fromEntries(shapes))));`;
  const callable = ['bem-next-tick', 'real-scheduler', 'stackily']
    .concat(
      ['delay', 'once', 'throttle', 'valid-timeout', 'promise/sleep', 'promise_/timeout'].map(
        (path) => `timers-ext/${path}`,
      ),
    )
    .map((name) => [name, 'function / default']);
  const named = (names) => `object ${names} / ${names}`;
  expect(JSON.parse(node(code, 'cjs'))).toEqual({
    ...Object.fromEntries(callable),
    briskit: 'function defer flush fork stack use / default',
    'briskit/stack': 'function default / default',
    'dynamic-interval': named('default setDynterval'),
    'dynamic-timer': 'function state strategy / default state strategy',
    'guard-timeout': 'function create / create default',
    'jasonpollman-dynamic-interval': named('clearDynamicInterval default setDynamicInterval'),
    retimer: 'function Retimer / Retimer default',
    'safe-timers':
      'object Interval Timeout clearInterval clearTimeout maxInterval setInterval setTimeout setTimeoutAt / ' +
      'Interval Timeout clearInterval clearTimeout default setInterval setTimeout setTimeoutAt',
    safetimeout:
      'object clearInterval clearTimeout setInterval setTimeout / clearInterval clearTimeout default setInterval setTimeout',
    'set-worker-timer': named('clearWorkerTimer setWorkerInterval setWorkerTimeout'),
    setimmediate: 'object / ',
    'stateful-dynamic-interval': named(
      'STATES StatefulDynterval TOPICS default setStatefulDynterval',
    ),
    ticker: named(
      'createDelayedWorkerTicker createTicker createTickerRAF getRaf isBrowser setTimeoutRAF',
    ),
    'timers-ext/max-timeout': 'number / default',
    'variable-interval':
      'object clearVariableInterval setVariableInterval / clearVariableInterval default setVariableInterval',
    'worker-timers': named('clearInterval clearTimeout setInterval setTimeout'),
  });
});

test('the declarations compile for a strict consumer of either format, and catch mistakes', () => {
  const imports = [
    'auto',
    'debug',
    'frames',
    'install',
    'react',
    'shared',
    'testing',
    ...COMPAT_ENTRIES.map((name) => `compat/${name}`),
  ].map((name) => `import 'wakeful-timers/${name}';`);
  const code = `${imports.join('\n')}
    import { interval, setTimeout, type Tick } from 'wakeful-timers';
    import retimer from 'wakeful-timers/compat/retimer';
    retimer((n: number) => n, 5, 1).reschedule();
    interval((tick: Tick) => tick.missed, [1, 2]).pause();
    new Promise((resolve) => setTimeout(resolve, 5));
    // @ts-expect-error
    setTimeout((n: number) => n, 5, 'one');
    // @ts-expect-error
    retimer('code', 5);`;
  writeFiles(folder, { 'types.mts': code, 'types.cts': code });
  const tsc = resolve('node_modules/typescript/bin/tsc');
  expect(
    run(
      `node ${tsc} --noEmit --strict --module node16 --target es2020 types.mts types.cts || true`,
      folder,
    ),
  ).toBe('');
});

test('a callback can clear its own timer under strict, as with the native functions', () => {
  const calls = [
    'setInterval(() => clearInterval(self), 5)',
    'api.setInterval(() => api.clearInterval(self), 5)',
    'api.setInterval(async () => api.clearInterval(String(self)), 5)',
    'api.setInterval((step) => api.clearInterval(self + step), 5, 0)',
    'api.setTimeout(() => api.clearTimeout(self), 5)',
    'api.setTimeoutAt(() => api.clearTimeout(self), 5)',
    'api.setImmediate(() => api.clearImmediate(self))',
    'api.timeout(() => self.reschedule(), 5)',
    'api.interval(() => self.clear(), 5)',
    'api.interval(({ count }) => count > 3 && api.clearInterval(self), 5)',
    'api.interval(() => {}, 5, { onError: () => self.clear() })',
    'api.countdown(({ remaining }) => remaining || self.clear(), 5)',
    'api.debounce((text: string) => text || self.cancel(), 5)',
    'api.throttle(() => self.cancel(), 5)',
    'api.createTimers().interval(() => self.clear(), 5)',
    'frames.requestAnimationFrame(() => frames.cancelAnimationFrame(self))',
    "shared.sharedTimeout('a', () => api.clearTimeout(self), 5)",
    "shared.sharedInterval('a', () => 1, 5, { onResult: () => api.clearInterval(self) })",
    "shared.idleTimeout('a', 5, { onChange: () => self.clear() })",
    'retimer(() => self.reschedule(5), 5)',
    'safe.setInterval(() => self.clear(), 5)',
    'long.setInterval(() => long.clearInterval(self), 5)',
  ];
  const code = `import * as api from 'wakeful-timers';
    import * as frames from 'wakeful-timers/frames';
    import * as shared from 'wakeful-timers/shared';
    import retimer from 'wakeful-timers/compat/retimer';
    import * as safe from 'wakeful-timers/compat/safe-timers';
    import * as long from 'wakeful-timers/compat/safetimeout';
    ${calls.map((call) => `{ const self = ${call}; }`).join('\n')}
    // @ts-expect-error
    api.clearTimeout(new Map());`;
  writeFiles(folder, { 'self.mts': code });
  const flags = '--noEmit --strict --module node16 --target es2020';
  expect(
    run(`node ${resolve('node_modules/typescript/bin/tsc')} ${flags} self.mts || true`, folder),
  ).toBe('');
});

test("a library can emit declarations whose types are inferred from our functions' parameters", () => {
  const code = ['clearTimeout', 'timeout', 'setInterval', 'debounce'].map(
    (name) => `export const ${name} = (first: Parameters<typeof api.${name}>[0]) => first;`,
  );
  writeFiles(folder, { 'emit.mts': `import * as api from 'wakeful-timers';${code.join('')}` });
  const flags = '--declaration --emitDeclarationOnly --strict --module node16 --target es2020';
  expect(
    run(`node ${resolve('node_modules/typescript/bin/tsc')} ${flags} emit.mts || true`, folder),
  ).toBe('');
});

test("the declarations compile with Node's types and no DOM, and take a promise's resolve everywhere", () => {
  const calls = [
    'setTimeout(resolve, 5)',
    'setInterval(resolve, 5)',
    'setTimeoutAt(resolve, 5)',
    'setImmediate(resolve)',
    'nextTick(resolve)',
    'createTaskQueue().enqueue(resolve)',
    'timeout(resolve, 5)',
    'interval(resolve, 5)',
    'countdown(resolve, 5)',
    'createTimers().timeout(resolve, 5)',
  ].flatMap((call) =>
    ['', '<void>'].map((type) => `new Promise${type}((resolve) => api.${call});`),
  );
  const entries = [
    'auto',
    'debug',
    'frames',
    'install',
    'react',
    'shared',
    'testing',
    ...COMPAT_ENTRIES.map((name) => `compat/${name}`),
  ];
  const imports = entries.map((name) => `import 'wakeful-timers/${name}';`);
  writeFiles(folder, {
    'server.mts': [...imports, `import * as api from 'wakeful-timers';`, ...calls].join('\n'),
  });
  const flags = `--noEmit --strict --module node16 --lib es2021 --types node --typeRoots ${resolve('node_modules/@types')}`;
  expect(
    run(`node ${resolve('node_modules/typescript/bin/tsc')} ${flags} server.mts || true`, folder),
  ).toBe('');
});

test("the package ships the text of Comlink's licence", () => {
  const shipped = readFileSync(
    `${folder}/node_modules/wakeful-timers/dist/comlink.LICENSE.txt`,
    'utf8',
  );
  expect(shipped).toMatch(/Apache License\s+Version 2.0.*END OF TERMS AND CONDITIONS/s);
});

test('the shared entry adds at most 15.5 kB to a bundle of the main one, gzipped', () => {
  const [main, both] = [[''], ['', '/shared']].map((entries) => {
    const contents = entries.map((entry) => `export * from 'wakeful-timers${entry}';`).join('');
    const { outputFiles } = buildSync({
      stdin: { contents, resolveDir: folder },
      bundle: true,
      minify: true,
      format: 'esm',
      write: false,
    });
    return gzipSync(outputFiles[0].contents, { level: 9 }).length;
  });
  expect(both - main).toBeLessThanOrEqual(15_500);
});
