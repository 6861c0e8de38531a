import { buildSync } from 'esbuild';
import type { ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import type { Engine } from './find.js';
import { launch, type Browser, type LaunchOptions } from './launch.js';
import { serve, text, type Route } from './server.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export interface TabOptions extends LaunchOptions {
  routes?: Record<string, Route>;
}

export interface Tab {
  browser: Browser;
  origin: string;
  /** Calls a function that a module exports, in the page. `module` is a path from the root. */
  call<Result>(module: string, path: string | string[], ...args: unknown[]): Promise<Result>;
  /** Loads a fresh page in the same tab, under a Content-Security-Policy if one is given. */
  reload(policy?: string): Promise<void>;
  close(): Promise<void>;
}

interface Outcome {
  value?: unknown;
  error?: string;
}

const bundles = new Map<string, string>();

/** Bundles a module for the page. `wakeful-timers` resolves to dist/, as it does for a user. */
function bundle(module: string): string {
  let code = bundles.get(module);
  if (code === undefined) {
    const { outputFiles } = buildSync({
      entryPoints: [module],
      absWorkingDir: ROOT,
      bundle: true,
      format: 'esm',
      tsconfigRaw: {},
      define: { global: 'globalThis' },
      write: false,
    });
    code = outputFiles.map((file) => file.text).join('');
    bundles.set(module, code);
  }
  return code;
}

/** Opens a page in a browser that no automation protocol is attached to. */
export async function openTab(engine: Engine, options: TabOptions = {}): Promise<Tab> {
  let waiting: ServerResponse | undefined;
  let report: (outcome: Outcome) => void = () => undefined;
  const nextOutcome = (): Promise<Outcome> => new Promise((resolve) => (report = resolve));

  const server = await serve(ROOT, {
    '/blank': text('.html', '<title>In front</title>'),
    '/page': (request, response, url) => {
      const policy = url.searchParams.get('policy');
      if (policy) response.setHeader('content-security-policy', policy);
      const html =
        '<!doctype html><script type="module" src="/scripts/browsers/agent.js"></script>';
      text('.html', html)(request, response, url);
    },
    '/bundle': (request, response, url) => {
      text('.js', bundle(url.searchParams.get('module') ?? ''))(request, response, url);
    },
    '/command': (request, response) => {
      void json(request).then((outcome) => {
        waiting = response;
        report(outcome as Outcome);
      });
    },
    ...options.routes,
  });

  async function send(command: object): Promise<unknown> {
    const outcome = nextOutcome();
    waiting?.end(JSON.stringify(command));
    const { value, error } = await outcome;
    if (error) throw new Error(`In ${engine}: ${error}`);
    return value;
  }

  const loaded = nextOutcome();
  const browser = await launch(engine, `${server.origin}/page`, options);
  await loaded;
  return {
    browser,
    origin: server.origin,
    async call<Result>(module: string, path: string | string[], ...args: unknown[]) {
      bundle(module);
      return (await send({
        module: `/bundle?module=${module}`,
        path: [path].flat(),
        args,
      })) as Result;
    },
    async reload(policy = '') {
      await send({ visit: `/page?${new URLSearchParams({ policy })}` });
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}
