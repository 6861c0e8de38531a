import { fileURLToPath } from 'node:url';

export default {
  distDir: '.cache/next',
  // The package finds its own dependencies in the node_modules at the repository's root.
  turbopack: { root: fileURLToPath(new URL('../..', import.meta.url)) },
};
