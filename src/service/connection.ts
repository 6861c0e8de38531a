import { transfer, wrap, type Remote } from 'comlink';
import { hostWait } from '../host/clock.js';
import {
  PROTOCOL_VERSION,
  REPORT_HORIZON,
  REPORT_IS_REPLY,
  type Control,
  type Packet,
} from '../protocol.js';
import type { Dispatcher } from './dispatcher.js';

/** How long a worker may take to start, and then to send a report that it owes. */
const START_PATIENCE = 4000;
const REPORT_PATIENCE = 1000;
/** A scheduler needs time for a large batch: one more millisecond for this many timers. */
const TIMERS_PER_MS = 500;
/**
 * When patience runs out, the worker gets two more waits of this length. A page that was frozen or
 * stalled uses up only one wait, however long that lasted, and reads its messages during the next.
 */
const LAST_CHANCE = 500;
/**
 * A wait that ends this late, more than throttling explains, counts for little. WebKit needs several
 * turns of the page to pass a message on, and a page may stall in each.
 */
const STALL = 1100;

/**
 * Shakes hands with a new worker, attaches it to the broker, and watches it. Returns a function
 * that ends the worker, after which no callback is called.
 */
export function connect(
  worker: Worker,
  broker: Dispatcher,
  onReady: () => void,
  onFailure: (cause: string) => void,
): () => void {
  const { port1: port, port2: workerPort } = new MessageChannel();
  // Held until the end: once it is collected, Comlink wakes the worker to say so.
  let control: Remote<Control> | undefined = wrap<Control>(worker);
  let cancelWatch: (() => void) | undefined;
  let watchEnd = 0;
  let isAwaitingReply = false;

  // A terminated worker sends no event, so silence is the only sign. A healthy worker always
  // reports before the watch runs out, so the watch never wakes the page.
  function watch(delay: number, chances = 2): void {
    cancelWatch?.();
    watchEnd = performance.now() + delay;
    if (delay === Infinity) return;
    cancelWatch = hostWait(() => {
      const rest = watchEnd - performance.now();
      if (rest > 0) watch(rest, chances);
      else if (chances > 0) watch(LAST_CHANCE, chances - (-rest > STALL ? 0.2 : 1));
      else onFailure('it does not answer');
    }, delay);
  }

  function expectReport(deadline: number): void {
    const now = performance.now();
    const end = Math.max(deadline, now) + REPORT_PATIENCE + broker.size() / TIMERS_PER_MS;
    // A host timer for each report would cost as much as the report, so a near enough one stays.
    if (end < watchEnd || end > watchEnd + LAST_CHANCE) watch(end - now);
  }

  function send(batch: Packet): void {
    port.postMessage(batch, [batch.buffer]);
    isAwaitingReply = true;
    expectReport(0);
  }

  port.onmessage = ({ data: report }: MessageEvent<Packet>) => {
    if (report[REPORT_IS_REPLY]) isAwaitingReply = false;
    expectReport(isAwaitingReply ? 0 : (report[REPORT_HORIZON] as number));
    broker.deliver(report);
  };
  worker.onerror = (event) => {
    // Keeps it from the page's `error` event: the service recovers, or says why it could not.
    event.preventDefault();
    onFailure(event.message || 'it did not load');
  };

  watch(START_PATIENCE);
  control
    .connect(transfer(workerPort, [workerPort]))
    .then(([version, clock]) => {
      if (version !== PROTOCOL_VERSION) throw new Error();
      if (!control) return;
      watch(Infinity);
      onReady();
      broker.attach({ offset: performance.now() - clock, send });
    })
    .catch(() => control && onFailure('it is from another version'));

  return () => {
    watch(Infinity);
    control = undefined;
    port.onmessage = worker.onerror = null;
    port.close();
    worker.terminate();
  };
}
