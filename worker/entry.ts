import { expose } from 'comlink';
import { PROTOCOL_VERSION, type Control, type Packet } from '../src/protocol.js';
import { createScheduler } from './scheduler.js';
import { createWakeSource } from './wake-source.js';

const control: Control = {
  connect(port) {
    let receive: ((batch: Packet) => void) | undefined;
    port.onmessage = (event: MessageEvent<Packet>) => {
      // Made after the handshake, for which a first timer may be waiting.
      receive ??= createScheduler(
        () => performance.now(),
        createWakeSource(),
        (report) => port.postMessage(report, [report.buffer]),
      );
      receive(event.data);
    };
    return [PROTOCOL_VERSION, performance.now()];
  },
};

expose(control);
