import { expose } from 'comlink';
import { PROTOCOL_VERSION, type Batch, type Control } from '../src/common/protocol.js';
import { createScheduler } from './scheduler.js';
import { createWakeSource } from './wake-source.js';

const control: Control = {
  connect(port, reportsOnPort) {
    const reports: { postMessage(message: unknown): void } = reportsOnPort ? port : self;
    let receive: ((batch: Batch) => void) | undefined;
    port.onmessage = (event: MessageEvent<Batch>) => {
      // Made after the handshake, for which a first timer may be waiting.
      receive ??= createScheduler({
        now: () => performance.now(),
        wallNow: () => Date.now(),
        wait: createWakeSource(),
        send: (report) => reports.postMessage(report),
      });
      receive(event.data);
    };
    return [PROTOCOL_VERSION, performance.now()];
  },
};

expose(control);
