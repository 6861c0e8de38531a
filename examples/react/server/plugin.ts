import type { Plugin, PreviewServer, ViteDevServer } from 'vite';
import { createApi } from './api.js';

/** Serves the exam's API under `path`, in Vite's development and preview servers. */
export function examApi(path: string): Plugin {
  function mount({ middlewares }: ViteDevServer | PreviewServer): void {
    middlewares.use(path, createApi());
  }
  return { name: 'exam-api', configureServer: mount, configurePreviewServer: mount };
}
