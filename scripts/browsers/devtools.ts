import { once } from 'node:events';
import { WebSocket } from 'ws';
import type { Browser } from './launch.js';

export interface Devtools {
  send<Result = unknown>(method: string, params?: object, sessionId?: string): Promise<Result>;
  /** Attaches to each target of this type on the test server, or at `url`, and gives the session ids. */
  attach(type: 'page' | 'worker', url?: string): Promise<string[]>;
  /** The bytes in use on the page and in its workers, after a garbage collection. */
  heapSizes(): Promise<{ page: number; workers: number }>;
  close(): void;
}

interface HeapUsage {
  usedSize: number;
  backingStorageSize: number;
}

interface Message {
  id?: number;
  result?: unknown;
  error?: { message: string };
}

/** A bare DevTools connection to Chromium. Unlike Playwright's, it leaves a hidden tab hidden. */
export async function connectDevtools(browser: Browser): Promise<Devtools> {
  const response = await fetch(`${browser.devtools}/json/version`);
  const { webSocketDebuggerUrl } = (await response.json()) as { webSocketDebuggerUrl: string };
  const socket = new WebSocket(webSocketDebuggerUrl);
  await once(socket, 'open');
  const waiting = new Map<number | undefined, (message: Message) => void>();
  let lastId = 0;
  socket.on('message', (data) => {
    const message = JSON.parse(String(data)) as Message;
    waiting.get(message.id)?.(message);
    waiting.delete(message.id);
  });

  const send: Devtools['send'] = (method, params = {}, sessionId) =>
    new Promise((resolve, reject) => {
      waiting.set(++lastId, ({ result, error }) =>
        error ? reject(new Error(`${method}: ${error.message}`)) : resolve(result as never),
      );
      socket.send(JSON.stringify({ id: lastId, method, params, sessionId }));
    });

  const attach: Devtools['attach'] = async (type, url) => {
    const { targetInfos } = await send<{
      targetInfos: { type: string; url: string; targetId: string }[];
    }>('Target.getTargets');
    const targets = targetInfos.filter(
      (target) => target.type === type && (url ? target.url === url : target.url !== 'about:blank'),
    );
    return Promise.all(
      targets.map(
        async ({ targetId }) =>
          (await send<{ sessionId: string }>('Target.attachToTarget', { targetId, flatten: true }))
            .sessionId,
      ),
    );
  };

  async function heapSize(sessions: string[]): Promise<number> {
    let total = 0;
    for (const session of sessions) {
      await send('HeapProfiler.collectGarbage', {}, session);
      const usage = await send<HeapUsage>('Runtime.getHeapUsage', {}, session);
      total += usage.usedSize + usage.backingStorageSize;
    }
    return total;
  }

  async function heapSizes(): ReturnType<Devtools['heapSizes']> {
    const pages = await attach('page');
    // A worker answers only once its page has been told to attach to its workers.
    const settings = { autoAttach: true, waitForDebuggerOnStart: false, flatten: true };
    for (const page of pages) await send('Target.setAutoAttach', settings, page);
    const workers = await attach('worker');
    const sizes = { page: await heapSize(pages), workers: await heapSize(workers) };
    for (const sessionId of [...workers, ...pages])
      await send('Target.detachFromTarget', { sessionId });
    return sizes;
  }

  return {
    send,
    attach,
    heapSizes,
    close: () => socket.terminate(),
  };
}
