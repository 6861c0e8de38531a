import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';
import { examApi } from './server/plugin.js';

// The examples share a stylesheet, which is outside this folder.
const stylesheet = fileURLToPath(new URL('../style.css', import.meta.url));

export default defineConfig({
  plugins: [examApi('/api')],
  resolve: {
    alias: [{ find: /^\/style\.css/, replacement: stylesheet }],
    // Here wakeful-timers is a link to the repository, which has a second copy of React.
    dedupe: ['react'],
  },
  server: { fs: { allow: ['.', stylesheet] } },
});
