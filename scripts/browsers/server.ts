import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';

export type Route = (request: IncomingMessage, response: ServerResponse, url: URL) => void;

export interface Server {
  origin: string;
  close(): void;
}

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.css': 'text/css',
};

/** A route that always gives the same text. */
export function text(extension: string, body: string | Buffer): Route {
  return (_request, response) => {
    response.writeHead(200, { 'content-type': TYPES[extension] ?? 'text/plain' }).end(body);
  };
}

/** Serves the routes, and else the files under `root`, on a free loopback port. */
export async function serve(root: string, routes: Record<string, Route> = {}): Promise<Server> {
  const server = createServer((request, response) => {
    const url = new URL(request.url ?? '/', 'http://127.0.0.1');
    const file = join(root, url.pathname, url.pathname.endsWith('/') ? 'index.html' : '');
    const route =
      routes[url.pathname] ??
      (existsSync(file) && statSync(file).isFile() && text(extname(file), readFileSync(file)));
    if (route) route(request, response, url);
    else response.writeHead(404).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
