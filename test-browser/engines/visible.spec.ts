import { runScenarios } from '../fixtures.js';

for (const name of [
  'promises',
  'handles',
  'tasks',
  'batching',
  'stalls',
  'zones',
  'hosts',
  'neighbours',
  'install',
  'globals',
  'faults',
  'frames',
  'storage',
  'idle',
  'compat',
  'debug',
]) {
  runScenarios(name, (await import(`../pages/${name}.js`)).scenarios);
}
