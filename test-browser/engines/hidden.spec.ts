import { runScenarios, test } from '../fixtures.js';

test.use({ hidden: true });

for (const name of ['hidden', 'compat-hidden', 'react-hidden']) {
  runScenarios(name, (await import(`../pages/${name}.js`)).scenarios);
}
