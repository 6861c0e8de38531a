import { releaseProxy, transfer, wrap } from 'comlink';
import { PROTOCOL_VERSION, type Control, type Report } from '../common/protocol.js';
import type { Link } from './broker.js';

/** Below this many numbers, copying a batch costs less than handing its buffer over. */
const LARGE_BATCH = 1000;

export interface ConnectionEvents {
  /** The handshake is done. `clock` is the worker's reading in its answer. */
  onReady(clock: number, send: Link['send']): void;
  onReport(report: Report): void;
  onFailure(cause: string): void;
}

/** Shakes hands with a new worker. Returns a function that ends it, after which no event comes. */
export function connect(worker: Worker, events: ConnectionEvents): () => void {
  const { port1: port, port2: workerPort } = new MessageChannel();
  // Reports do not take the port. Its messages cost more, and in Firefox one would evict the page from
  // the back/forward cache. This is set before Comlink listens, which then is not woken for each.
  worker.onmessage = (event: MessageEvent<unknown>) => {
    const { data } = event;
    if (!Array.isArray(data)) return;
    event.stopImmediatePropagation();
    events.onReport(data as Report);
  };
  // Both proxies are held, and released at the end. Comlink runs a finalizer for one that is
  // collected, and Chromium evicts a page in which that happens from the back/forward cache.
  const control = wrap<Control>(worker);
  const shakeHands = control.connect;
  let isOpen = true;
  worker.onerror = (event) => {
    // Keeps it from the page's `error` event: the service recovers, or says why it could not.
    event.preventDefault();
    events.onFailure(event.message || 'it did not load');
  };

  shakeHands(transfer(workerPort, [workerPort]))
    .then(([version, clock]) => {
      if (version !== PROTOCOL_VERSION) throw new Error();
      if (!isOpen) return;
      events.onReady(clock, (batch) =>
        port.postMessage(batch, batch.length < LARGE_BATCH ? [] : [batch.buffer]),
      );
    })
    .catch(() => {
      if (isOpen) events.onFailure('it is from another version; copy worker.js again');
    });

  return () => {
    isOpen = false;
    worker.onmessage = null;
    worker.onerror = null;
    port.close();
    worker.terminate();
    for (const proxy of [control, shakeHands]) proxy[releaseProxy]();
  };
}
