// The configuration of `npm start`, which serves the demo and the examples from the source.
import { mergeConfig } from 'vite';
import { plainExamples } from '../scripts/plain-examples.js';
import base from '../vite.config.js';

export default mergeConfig(base, {
  appType: 'mpa',
  plugins: [plainExamples(['script-tag', 'strict-csp'])],
  // Left to itself, Vite would also scan the MQTT example, which has dependencies of its own.
  optimizeDeps: { entries: ['demo/index.html', 'react/index.html', 'two-tabs/index.html'] },
});
