import { fileURLToPath } from 'node:url';

// The examples share a stylesheet, which is outside this folder.
const stylesheet = fileURLToPath(new URL('../style.css', import.meta.url));

export default {
  resolve: {
    alias: [
      { find: /^worker-timers$/, replacement: 'wakeful-timers/compat/worker-timers' },
      // The browser build of MQTT.js has worker-timers baked in, out of an alias's reach. This is
      // its unbundled build, which needs the Node modules in package.json and node-globals.js.
      { find: /^mqtt$/, replacement: 'mqtt/index' },
      { find: /^\/style\.css/, replacement: stylesheet },
    ],
  },
  server: { fs: { allow: ['.', stylesheet] } },
};
