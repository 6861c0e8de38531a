import { runScenarios } from '../fixtures.js';

for (const name of ['promises', 'tasks', 'hosts', 'install', 'faults', 'compat']) {
  runScenarios(name, (await import(`../pages/${name}.js`)).scenarios);
}
