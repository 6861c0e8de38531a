// These test logic on the virtual clock, so one engine is enough.
import { scenarios } from '../pages/react-scripts.js';
import { runOnEachReact } from '../react-versions.js';

runOnEachReact(
  { 'react-scripts': scenarios },
  { 'globalThis.HOOK_SEEDS': process.env.HOOK_SEEDS ?? '100' },
);
