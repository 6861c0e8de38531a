// Runs in the page. The tests and the benchmarks count the messages between the threads with it.

/**
 * Counts what this thread sends on ports, and gets from the ports and workers that are made from
 * now on.
 *
 * @returns {{ sent: number, byPort: number, byWorker: number, reset(): void, stop(): void }}
 */
export function watchTraffic() {
  const { MessageChannel, Worker } = globalThis;
  const { postMessage } = MessagePort.prototype;
  const traffic = {
    sent: 0,
    byPort: 0,
    byWorker: 0,
    reset: () => void Object.assign(traffic, { sent: 0, byPort: 0, byWorker: 0 }),
    stop() {
      Object.assign(globalThis, { MessageChannel, Worker });
      MessagePort.prototype.postMessage = postMessage;
    },
  };
  MessagePort.prototype.postMessage = new Proxy(postMessage, {
    apply: (send, port, args) => (traffic.sent++, Reflect.apply(send, port, args)),
  });
  globalThis.MessageChannel = class extends MessageChannel {
    constructor() {
      super();
      this.port1.addEventListener('message', () => traffic.byPort++);
    }
  };
  globalThis.Worker = class extends Worker {
    /** @param {ConstructorParameters<typeof Worker>} args */
    constructor(...args) {
      super(...args);
      this.addEventListener('message', () => traffic.byWorker++);
    }
  };
  return traffic;
}
