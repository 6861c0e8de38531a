import workerSource from 'virtual:worker-source';
import type { WorkerBackend } from '../backends/worker-backend.js';

/** A user's way to make the worker. Without one, it is made from a `blob:` URL. */
export interface WorkerOrigin {
  create(): Worker;
  /** Completes "the worker from …" in a warning. */
  readonly name: string;
  /** What the user should check if the worker does not start. */
  readonly advice: string;
}

export interface SupervisorEvents {
  onStarting(): void;
  /** There will be no worker. A `warning` says why, unless the runtime only lacks the ability. */
  onGiveUp(warning?: string): void;
}

/** Starts a backend's worker, restarts it when it fails, and says why when it gives up. */
export interface Supervisor {
  start(origin?: WorkerOrigin): void;
  stop(): void;
  onFailure(cause: string): void;
}

const MAX_RESTARTS = 2;
/** Faults this far apart are unrelated, and do not add up over the life of a page. */
const FAULT_MEMORY = 600_000;

const ALLOW_BLOB = 'Allow worker-src blob: in the Content-Security-Policy, or set workerUrl.';
const TRUST_URL = 'The page requires Trusted Types, so set workerUrl to a TrustedScriptURL.';

export function createSupervisor(
  backend: WorkerBackend,
  { onStarting, onGiveUp }: SupervisorEvents,
): Supervisor {
  let origin: WorkerOrigin | undefined;
  let blobUrl = '';
  let restarts = 0;
  let lastFaultAt = 0;

  function stop(): void {
    backend.close();
    if (blobUrl) URL.revokeObjectURL(blobUrl);
    blobUrl = '';
  }

  function giveUp(cause: string): void {
    // Each engine words this refusal in its own way.
    const advice = /Trusted|Sink type/.test(cause) ? TRUST_URL : (origin?.advice ?? ALLOW_BLOB);
    // A worker that has answered was allowed and found, so no setting would have helped.
    const cure = backend.isReady() ? '' : ` ${advice}`;
    onGiveUp(`wakeful-timers: the worker from ${origin?.name ?? blobUrl} failed: ${cause}.${cure}`);
  }

  function start(from?: WorkerOrigin): void {
    origin = from;
    stop();
    try {
      if (!from)
        blobUrl = URL.createObjectURL(new Blob([workerSource], { type: 'text/javascript' }));
    } catch {
      return onGiveUp();
    }
    try {
      backend.open(from ? from.create() : new Worker(blobUrl));
    } catch (error) {
      return giveUp(String(error));
    }
    onStarting();
  }

  function onFailure(cause: string): void {
    const now = backend.now();
    if (now - lastFaultAt > FAULT_MEMORY) restarts = 0;
    lastFaultAt = now;
    restarts++;
    if (restarts <= MAX_RESTARTS) start(origin);
    else giveUp(cause);
  }

  return { start, stop, onFailure };
}
