import type { ServerResponse } from 'node:http';
import { json } from 'node:stream/consumers';
import { bundle, errorFromPage, ROOT } from './bundle.js';
import type { Engine } from './find.js';
import { launch, type Browser, type LaunchOptions } from './launch.js';
import { serve, text, type Route } from './server.js';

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
  /** Closes this tab alone. */
  leave(): void;
  /** Closes the browser. */
  close(): Promise<void>;
}

interface Outcome {
  loaded?: boolean;
  value?: unknown;
  error?: string;
  stack?: string;
}

const PAGE_ROUTES: Record<string, Route> = {
  '/blank': text('.html', '<title>In front</title>'),
  '/page': (request, response, url) => {
    const policy = url.searchParams.get('policy');
    if (policy) response.setHeader('content-security-policy', policy);
    const html = '<!doctype html><script type="module" src="/scripts/browsers/agent.js"></script>';
    text('.html', html)(request, response, url);
  },
  '/bundle': (request, response, url) => {
    text('.js', bundle(url.searchParams.get('module') ?? '').code)(request, response, url);
  },
};

/** The route at which one page waits for commands, and the way to give it one. */
function createRemote(): {
  route: Route;
  loaded: Promise<Outcome>;
  send(command: object): Promise<Outcome>;
} {
  let waiting: ServerResponse | undefined;
  let report: (outcome: Outcome) => void = () => undefined;
  const nextOutcome = (): Promise<Outcome> => new Promise((resolve) => (report = resolve));
  return {
    loaded: nextOutcome(),
    route(request, response) {
      void json(request).then((outcome) => {
        waiting = response.setHeader('access-control-allow-origin', '*');
        report(outcome as Outcome);
      });
    },
    send(command) {
      const outcome = nextOutcome();
      waiting?.end(JSON.stringify(command));
      return outcome;
    },
  };
}

/** Opens pages of one origin in a browser that no automation protocol is attached to. */
export async function openTabs(
  engine: Engine,
  count: number,
  options: TabOptions = {},
): Promise<Tab[]> {
  const remotes = Array.from({ length: count }, createRemote);
  // A browser keeps only six requests open to one server, so each further tab has one of its own.
  const servers = await Promise.all(
    remotes.map(({ route }) =>
      serve(ROOT, { ...PAGE_ROUTES, '/command': route, ...options.routes }),
    ),
  );
  const origin = servers[0]?.origin ?? '';
  const addressOf = (index: number, policy = ''): string =>
    `${origin}/page?${new URLSearchParams({ policy, commands: `${servers[index]?.origin}/command` })}`;
  const urls = remotes.map((_, index) => addressOf(index)) as [string, ...string[]];
  const browser = await launch(engine, urls, options);
  await Promise.all(remotes.map(({ loaded }) => loaded));

  return remotes.map(({ send }, index) => ({
    browser,
    origin,
    async call<Result>(module: string, path: string | string[], ...args: unknown[]) {
      bundle(module);
      const command = { module: `/bundle?module=${module}`, path: [path].flat(), args };
      const { loaded, value, error, stack = '' } = await send(command);
      if (loaded) throw new Error(`In ${engine}: the page was loaded anew during ${String(path)}`);
      if (error) throw errorFromPage(module, `In ${engine}: ${error}`, stack);
      return value as Result;
    },
    reload: async (policy) => void (await send({ visit: addressOf(index, policy) })),
    leave: () => void send({ close: true }),
    async close() {
      await browser.close();
      for (const server of servers) server.close();
    },
  }));
}

export async function openTab(engine: Engine, options?: TabOptions): Promise<Tab> {
  return (await openTabs(engine, 1, options))[0] as Tab;
}
