import { expose } from 'comlink';
import { PROTOCOL_VERSION, type Control, type Packet } from '../src/protocol.js';
import { createScheduler } from './scheduler.js';
import { createWakeSource } from './wake-source.js';

const control: Control = {
  connect(port) {
    const receive = createScheduler(
      () => performance.now(),
      createWakeSource(),
      (report) => port.postMessage(report, [report.buffer]),
    );
    port.onmessage = (event: MessageEvent<Packet>) => receive(event.data);
    return [PROTOCOL_VERSION, performance.now()];
  },
};

expose(control);
