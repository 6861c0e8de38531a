// The configuration of `npm start`, which serves the demo and the examples from the source.
import { mergeConfig } from 'vite';
import { plainExamples } from '../scripts/plain-examples.js';
import base from '../vite.config.js';
import { examApi } from './react/server/plugin.js';

export default mergeConfig(base, {
  appType: 'mpa',
  plugins: [
    // The MQTT example has dependencies of its own, so here its page only says how to run it.
    plainExamples(['script-tag', 'strict-csp', 'mqtt'], { emptyScripts: ['/mqtt/main.js'] }),
    examApi('/react/api'),
  ],
  // Left to itself, Vite would also scan the MQTT example.
  optimizeDeps: { entries: ['demo/index.html', 'react/index.html', 'two-tabs/index.html'] },
});
